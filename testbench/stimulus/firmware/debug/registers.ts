import { registerNamed } from '../../../../model/cpu/named-registers.js';
import { SPRS } from '../../../../model/cpu/sprs.js';
import type { Variant } from '../../../../model/registers.js';
import type { BenchCore } from '../../../agents/master-socket.js';

const TYPES: Readonly<Record<string, string>> = { pc: 'code_ptr', lr: 'code_ptr' };

const numbered = (prefix: string, count: number): string[] => Array.from({ length: count }, (_, n) => `${prefix}${n}`);
const bytesOf = (name: string): number => (/^f\d/.test(name) ? 8 : 4);

/** GDB knows the first two features by their names, and shows any other as it is described. */
function featuresOf(variant: Variant): Record<string, string[]> {
  const core = [...numbered('r', 32), 'pc', 'msr', 'cr', 'lr', 'ctr', 'xer'];
  const sprs = SPRS.filter(({ read, onlyG2LE }) => read && (variant === 'G2_LE' || !onlyG2LE));
  const names = sprs.map(({ name }) => name.toLowerCase()).filter((name) => !core.includes(name));
  return {
    'org.gnu.gdb.power.core': core,
    'org.gnu.gdb.power.fpu': [...numbered('f', 32), 'fpscr'],
    'g2bus.supervisor': [...numbered('sr', 16), ...names],
  };
}

function registerXml(name: string, feature: string): string {
  const type = TYPES[name] ?? (bytesOf(name) === 8 ? 'ieee_double' : 'uint32');
  const group = name === 'fpscr' ? ' group="float"' : feature.startsWith('g2bus') ? ' group="system"' : '';
  // GDB would otherwise put the time base and the like back after it has called a function.
  const kept = feature.startsWith('g2bus') ? ' save-restore="no"' : '';
  return `<reg name="${name}" bitsize="${8 * bytesOf(name)}" type="${type}"${group}${kept}/>`;
}

/** The registers as GDB numbers them. Values are hex digits, in the byte order that GDB takes the target to have. */
export class GdbRegisters {
  /** GDB's target description. */
  readonly xml: string;
  littleEndian = false;
  readonly #names: readonly string[];

  constructor(variant: Variant) {
    const features = Object.entries(featuresOf(variant));
    const parts = features.map(
      ([feature, names]) =>
        `<feature name="${feature}">${names.map((name) => registerXml(name, feature)).join('')}</feature>`,
    );
    const head = '<architecture>powerpc:common</architecture><osabi>none</osabi>';
    this.xml = `<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target>${head}${parts.join('')}</target>`;
    this.#names = features.flatMap(([, names]) => names);
  }

  readAll(core: BenchCore): string {
    return this.#names.map((_, number) => this.read(core, number)).join('');
  }

  /** A core in hard reset has no values, which GDB is told with x. */
  read(core: BenchCore, number: number): string {
    const name = this.#nameOf(number);
    const { cpu } = core.domain;
    if (!cpu || (registerNamed(name, 'G2_LE').onlyG2LE && core.variant !== 'G2_LE')) return 'xx'.repeat(bytesOf(name));
    return this.#ordered(
      core.processor
        .read(name)
        .toString(16)
        .padStart(2 * bytesOf(name), '0'),
    );
  }

  /** Throws a RangeError if the register cannot take the value. */
  write(core: BenchCore, number: number, digits: string): void {
    const name = this.#nameOf(number);
    if (!core.domain.cpu || digits.length !== 2 * bytesOf(name)) throw new RangeError(`${name} cannot be written`);
    const value = BigInt(`0x${this.#ordered(digits)}`);
    core.processor.write(name, bytesOf(name) === 8 ? value : Number(value));
  }

  #nameOf(number: number): string {
    const name = this.#names[number];
    if (name === undefined) throw new RangeError(`There is no register ${number}`);
    return name;
  }

  #ordered(digits: string): string {
    return this.littleEndian ? Buffer.from(digits, 'hex').reverse().toString('hex') : digits;
  }
}
