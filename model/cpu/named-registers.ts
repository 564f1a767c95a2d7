import { shown } from '../arguments.js';
import type { Variant } from '../registers.js';
import type { Context } from './context.js';
import { withSummaries } from './float/fpscr.js';
import { SPRS } from './sprs.js';

/** A register as a test or a debugger reaches it. Only the floating-point registers are wide, and hold a bigint. */
export interface NamedRegister {
  readonly name: string;
  readonly wide?: boolean;
  readonly onlyG2LE?: boolean;
  read?(c: Context): number | bigint;
  write?(c: Context, value: number | bigint): void;
}

function field<Key extends PropertyKey>(
  name: string,
  holder: (c: Context) => Record<Key, number>,
  key: Key,
  adjust = (value: number): number => value,
): NamedRegister {
  const write = (c: Context, value: number): void => {
    holder(c)[key] = adjust(value);
  };
  return { name, read: (c) => holder(c)[key], write };
}

function floatRegister(n: number): NamedRegister {
  return {
    name: `f${n}`,
    wide: true,
    read: (c) => c.fpu.fpr[n]!,
    write: (c, value) => void c.fpu.fpr.fill(BigInt(value), n, n + 1),
  };
}

const numbered = (count: number, make: (n: number) => NamedRegister): NamedRegister[] =>
  Array.from({ length: count }, (_, n) => make(n));

let byName: Map<string, NamedRegister> | undefined;

function allRegisters(): Map<string, NamedRegister> {
  const all = new Map<string, NamedRegister>();
  const registers = [
    ...numbered(32, (n) => field<number>(`r${n}`, (c) => c.gpr, n)),
    ...numbered(32, floatRegister),
    ...numbered(16, (n) => field<number>(`SR${n}`, (c) => c.mmu.segments, n)),
    field('PC', (c) => c, 'pc'),
    field('CR', (c) => c, 'cr'),
    field('MSR', (c) => c.registers, 'MSR'),
    field('FPSCR', (c) => c.fpu, 'fpscr', withSummaries),
    ...(SPRS as readonly NamedRegister[]),
  ];
  // The time base has one entry to read it and another to write it.
  for (const each of registers) all.set(each.name.toUpperCase(), { ...all.get(each.name.toUpperCase()), ...each });
  return all;
}

/** Case does not matter. Throws a RangeError for a register that this core lacks. */
export function registerNamed(name: string, variant: Variant): NamedRegister {
  byName ??= allRegisters();
  const found = byName.get(String(name).toUpperCase());
  if (!found) {
    throw new RangeError(
      `${shown(name)} is no register. Use r0 to r31, f0 to f31, SR0 to SR15, PC, CR, MSR, FPSCR, or an SPR's name such as LR or HID0.`,
    );
  }
  if (found.onlyG2LE && variant !== 'G2_LE') throw new RangeError(`Only the G2_LE has ${found.name}`);
  return found;
}

/** Returns a function that writes the value. Throws a RangeError if the register cannot take it. */
export function registerWriter(name: string, value: number | bigint, variant: Variant): (c: Context) => void {
  const { write, wide, name: known } = registerNamed(name, variant);
  if (!write) throw new RangeError(`${known} is read-only`);
  if (wide) {
    if (typeof value === 'bigint' && BigInt.asUintN(64, value) === value) return (c) => write(c, value);
    throw new RangeError(`${known} takes its 64 bits as a bigint, not ${shown(value)}`);
  }
  if (typeof value !== 'number' || !Number.isInteger(value) || value < -(2 ** 31) || value >= 2 ** 32) {
    throw new RangeError(`${known} holds 32 bits, not ${shown(value)}`);
  }
  if (known === 'PC' && value & 3) throw new RangeError(`The PC must be a multiple of 4, not ${shown(value)}`);
  return (c) => write(c, value | 0);
}
