import type { Mmu } from '../mmu/mmu.js';
import { absentBits, HID0, HID2, type RegisterName } from '../registers.js';
import type { Context } from './context.js';
import { PROGRAM } from './trap.js';

/** A special-purpose register, by the number that mfspr or mtspr gives it. */
export interface Spr {
  readonly name: string;
  readonly number: number;
  readonly onlyG2LE: boolean;
  read?(c: Context): number;
  write?(c: Context, value: number): void;
}

type Storage = Pick<Spr, 'read' | 'write'>;

/** The MPC8245's and the MPC5200B's. */
const DEFAULT_PVR = { G2: 0x80811014, G2_LE: 0x80822014 } as const;
const ALL = -1;
const READ_ONLY = 0;
const MBAR_SLOT = 8;
const POWER_MODES = HID0.DOZE | HID0.NAP | HID0.SLEEP;

function stored(
  writable: number,
  read: (c: Context) => number,
  write: (c: Context, value: number) => unknown,
): Storage {
  return writable === READ_ONLY ? { read } : { read, write: (c, value) => void write(c, value & writable) };
}

function spr(name: string, number: number, storage: Storage, onlyG2LE = false): Spr {
  return { name, number, onlyG2LE, ...storage };
}

/** One that bears on the pins, and so is kept by the core itself. */
function ofCore(name: RegisterName, number: number, writable = ALL, onlyG2LE = false): Spr {
  return spr(
    name,
    number,
    stored(
      writable,
      (c) => c.units.readRegister(name),
      (c, value) => c.units.writeRegister(name, value),
    ),
    onlyG2LE,
  );
}

function ofContext(name: string, number: number, key: 'xer' | 'lr' | 'ctr'): Spr {
  const write = (c: Context, value: number): void => {
    c[key] = value;
  };
  return spr(name, number, { read: (c) => c[key], write });
}

function ofSearch(name: keyof Mmu['search'], number: number, writable: number): Spr {
  return spr(
    name,
    number,
    stored(
      writable,
      (c) => c.mmu.search[name],
      (c, value) => Reflect.set(c.mmu.search, name, value),
    ),
  );
}

function ofStorage(name: string, number: number, slot: number): Spr {
  return spr(
    name,
    number,
    stored(
      ALL,
      (c) => c.storage[slot]!,
      (c, value) => c.storage.fill(value, slot, slot + 1),
    ),
    slot >= 4,
  );
}

function bats(kind: 'I' | 'D', firstFour: number, lastFour: number): Spr[] {
  const key = kind === 'I' ? 'instructionBats' : 'dataBats';
  return Array.from({ length: 16 }, (_, n) => {
    const write = (c: Context, value: number): void => {
      c.mmu[key].write(n, value);
      c.instructions.discard();
    };
    const storage = stored(n % 2 === 0 ? 0xfffe1fff : 0xfffe007b, (c) => c.mmu[key].registers[n]!, write);
    return spr(`${kind}BAT${n >> 1}${'UL'[n % 2]}`, n < 8 ? firstFour + n : lastFour + n - 8, storage, n >= 8);
  });
}

/** HID0 and HID2 change the caches, so earlier accesses end first. */
function ofCaches(name: 'HID0' | 'HID2', number: number, writable: number): Spr {
  const write = (c: Context, value: number): void => {
    const modes = name === 'HID0' ? value & POWER_MODES : 0;
    if (modes & (modes - 1)) c.warn('HID0 has more than one of DOZE, NAP and SLEEP set');
    c.units.writeRegister(name, value & writable & ~absentBits(name, c.registers.variant));
    c.instructions.discard();
  };
  return spr(name, number, { read: (c) => c.registers[name], write });
}

/** Reading and writing the time base take different numbers. */
function timeBase(name: 'TBL' | 'TBU', readAs: number, writtenAs: number): Spr[] {
  const { read, write } = ofCore(name, 0);
  return [spr(name, readAs, { read }), spr(name, writtenAs, { write })];
}

/** The special-purpose registers, with the bits of each that can be written. */
export const SPRS: readonly Spr[] = [
  ofContext('XER', 1, 'xer'),
  ofContext('LR', 8, 'lr'),
  ofContext('CTR', 9, 'ctr'),
  ofCore('DSISR', 18),
  ofCore('DAR', 19),
  ofCore('DEC', 22),
  ofSearch('SDR1', 25, 0xffff01ff),
  ofCore('SRR0', 26),
  ofCore('SRR1', 27),
  ofCore('CSRR0', 58, ALL, true),
  ofCore('CSRR1', 59, ALL, true),
  ...timeBase('TBL', 268, 284),
  ...timeBase('TBU', 269, 285),
  ...Array.from({ length: 8 }, (_, n) => ofStorage(`SPRG${n}`, 272 + n, n)),
  ofCore('EAR', 282, 0x8000000f),
  ofCore('SVR', 286, READ_ONLY, true),
  spr('PVR', 287, { read: (c) => (c.units.settings.pvr ?? DEFAULT_PVR[c.registers.variant]) | 0 }),
  ofCore('IBCR', 309, 0x00f30000, true),
  ofCore('DBCR', 310, 0x00f30000, true),
  ofStorage('MBAR', 311, MBAR_SLOT),
  ofCore('DABR2', 317, ALL, true),
  ...bats('I', 528, 560),
  ...bats('D', 536, 568),
  ofSearch('DMISS', 976, READ_ONLY),
  ofSearch('DCMP', 977, ALL),
  ofSearch('HASH1', 978, READ_ONLY),
  ofSearch('HASH2', 979, READ_ONLY),
  ofSearch('IMISS', 980, READ_ONLY),
  ofSearch('ICMP', 981, ALL),
  ofSearch('RPA', 982, 0xfffff1fb),
  ofCaches('HID0', 1008, 0xbbf0fc99),
  ofCore('HID1', 1009, READ_ONLY),
  ofCore('IABR', 1010),
  ofCaches('HID2', 1011, 0xe0e0 | HID2.LET | HID2.HBE),
  ofCore('DABR', 1013, ALL, true),
  ofCore('IABR2', 1018, ALL, true),
];

const BY_NUMBER: ReadonlyMap<number, Spr> = new Map(SPRS.map((each) => [each.number, each]));

export function sprNumbered(number: number): Spr | undefined {
  return BY_NUMBER.get(number);
}

function hasSpr(c: Context, { onlyG2LE }: Spr): boolean {
  return !onlyG2LE || c.units.settings.variant === 'G2_LE';
}

function undefinedSpr(c: Context, what: string): undefined {
  if (c.units.settings.undefinedSprTraps) c.raise('program', PROGRAM.illegal);
  else c.warn(`${what}, so it does nothing`);
  return undefined;
}

export function readSpr(c: Context, number: number): number | undefined {
  const found = BY_NUMBER.get(number);
  return found?.read && hasSpr(c, found)
    ? found.read(c)
    : undefinedSpr(c, `mfspr names SPR ${number}, which this core cannot read`);
}

export function writeSpr(c: Context, number: number, value: number): void {
  const found = BY_NUMBER.get(number);
  if (!(found?.write && hasSpr(c, found))) undefinedSpr(c, `mtspr names SPR ${number}, which this core cannot write`);
  else if (!found.name.startsWith('HID') || c.drained()) found.write(c, value);
}
