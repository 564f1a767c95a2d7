import { LINE_BYTES } from '../../../model/protocol/line.js';
import { HID0, HID2, MSR, type RegisterName, type Variant } from '../../../model/registers.js';
import { BYPASS } from '../../../model/sideband/tap.js';
import type { Random } from '../../agents/random.js';
import type { Step } from '../step-schema.js';
import type { AddressPools } from './address-pools.js';
import type { RandomConstraints } from './options.js';

const ENABLED = MSR.ME | MSR.EE | MSR.CE | MSR.RI;
/** Counts of the decrementer: time enough to reach a power mode first. */
const WAKE_UP = 12;
const LEVEL_INTERRUPTS = [
  ['core_int', 'external'],
  ['core_smi', 'system-management'],
  ['core_cint', 'critical'],
] as const;

/** The random stimulus that takes several steps: changes of configuration, and the sideband pins. */
export class RandomSequences {
  readonly #random: Random;
  readonly #pools: AddressPools;
  readonly #constraints: RandomConstraints;
  readonly #variants: readonly Variant[];
  readonly #dcbzAllowed: boolean[];
  /** By core, as last written. */
  readonly #hid0: number[] = [];
  readonly #msr: number[] = [];

  constructor(
    random: Random,
    pools: AddressPools,
    constraints: RandomConstraints,
    variants: readonly Variant[],
    dcbzAllowed: boolean[],
  ) {
    this.#random = random;
    this.#pools = pools;
    this.#constraints = constraints;
    this.#variants = variants;
    this.#dcbzAllowed = dcbzAllowed;
  }

  /** Draws a new configuration for a core. */
  configure(core: number): Step[] {
    const random = this.#random;
    const { caches, parity, sharing, sideband } = this.#constraints;
    const randomBits = (chance: number, ...bits: number[]): number =>
      bits.reduce((sum, bit) => (random.chance(chance) ? sum | bit : sum), 0);
    const cacheBits =
      randomBits(0.92, HID0.DCE) |
      randomBits(0.8, HID0.ICE) |
      randomBits(0.06, HID0.DLOCK, HID0.ILOCK, HID0.NOOPTI, HID0.ICFI);
    const hid0 =
      (caches ? cacheBits : 0) |
      (parity ? randomBits(0.5, HID0.EBA, HID0.EBD) : 0) |
      (sharing ? randomBits(0.3, HID0.IFEM) : 0) |
      (sideband ? HID0.EMCP | randomBits(0.1, HID0.SBCLK, HID0.ECLK) : 0) |
      randomBits(0.4, HID0.ABE, HID0.PAR);
    const wayLocks = random.chance(0.25) ? HID2.DWLCK1 * random.below(4) + HID2.IWLCK1 * random.below(4) : 0;
    // A disabled cache is not snooped, so it must be empty.
    const flush = (this.#hid0[core] ?? 0) & ~hid0 & HID0.DCE ? this.#flush(core) : [];
    this.#hid0[core] = hid0;
    this.#msr[core] = ENABLED | (sideband ? MSR.IP : 0) | randomBits(0.2, MSR.LE);
    this.#dcbzAllowed[core] = (hid0 & (HID0.DCE | HID0.DLOCK)) === HID0.DCE;
    return [
      ...flush,
      this.#write(core, 'HID0', hid0),
      this.#write(core, 'HID2', wayLocks | randomBits(0.5, HID2.LET)),
      this.#write(core, 'MSR', this.#msr[core]),
      this.#write(core, 'EAR', random.below(16)),
    ];
  }

  configureAll(): Step[] {
    return this.#variants.flatMap((_, core) => this.configure(core));
  }

  hardReset(): Step[] {
    this.#hid0.length = 0;
    return [
      { op: 'cycles', count: this.#random.below(8) },
      { op: 'reset', boot: this.#constraints.sideband },
      ...this.configureAll(),
    ];
  }

  sideband(core: number): Step[] {
    // The interrupts must find the latest configuration in force.
    const settled: Step = { op: 'isync', core };
    switch (this.#random.below(8)) {
      case 0:
        return [settled, ...this.#pulse(core, 'core_mcp'), { op: 'drain' }];
      case 1:
        // Soft reset turns the instruction cache off.
        return [
          settled,
          ...this.#pulse(core, 'core_sreset'),
          { op: 'await', core, event: 'soft-reset' },
          ...this.configure(core),
        ];
      case 2:
        return this.#powerDown(core, this.#random.pick([HID0.DOZE, HID0.DOZE, HID0.NAP, HID0.SLEEP]));
      case 3:
        return [this.#write(core, 'DEC', this.#random.below(20))];
      case 4:
        return this.#watchpoint(core);
      case 5:
        return [{ op: 'scan', core, instruction: BYPASS, bits: 4, value: 0b0101, expect: 0b1010 }];
      case 6:
        return [
          settled,
          this.#drive(core, 'core_tlbisync', true),
          { op: 'tlbsync', core, wait: false },
          { op: 'cycles', count: 6 },
          this.#drive(core, 'core_tlbisync', false),
        ];
      default:
        return [settled, ...this.#interrupt(core)];
    }
  }

  #interrupt(core: number): Step[] {
    const [pin, event] = LEVEL_INTERRUPTS[this.#random.below(this.#variants[core] === 'G2' ? 2 : 3)]!;
    return [this.#drive(core, pin, true), { op: 'await', core, event }, this.#drive(core, pin, false)];
  }

  #pulse(core: number, pin: 'core_mcp' | 'core_sreset'): Step[] {
    return [
      this.#drive(core, pin, true),
      { op: 'cycles', count: 2 + this.#random.below(3) },
      this.#drive(core, pin, false),
      { op: 'cycles', count: 3 },
    ];
  }

  /** In doze the others' traffic goes on and is snooped. Before nap and sleep the cache is flushed and the bus stops. */
  #powerDown(core: number, mode: number): Step[] {
    const enter: Step[] = [
      // An earlier count must not wake it too soon.
      this.#write(core, 'DEC', 0x7fffffff),
      this.#write(core, 'HID0', this.#hid0[core]! | mode),
      { op: 'drain' },
    ];
    const pow = this.#write(core, 'MSR', this.#msr[core]! | MSR.POW);
    if (mode === HID0.DOZE)
      return [...enter, this.#write(core, 'DEC', WAKE_UP), pow, { op: 'await', core, event: 'doze' }];
    return [
      ...this.#flush(core),
      ...enter,
      pow,
      { op: 'probe', core, pin: 'core_qreq', expect: true, within: 100 },
      this.#drive(core, 'core_qack', true),
      { op: 'await', core, event: mode === HID0.NAP ? 'nap' : 'sleep' },
      this.#drive(core, 'core_qack', false),
      ...this.#interrupt(core),
    ];
  }

  #watchpoint(core: number): Step[] {
    const address = this.#random.pick(this.#pools.code);
    const register =
      this.#variants[core] === 'G2' ? 'IABR' : this.#random.pick(['IABR', 'IABR2', 'DABR', 'DABR2'] as const);
    const access = { core, address, error: 'maybe', wait: false } as const;
    const hit: Step = register.startsWith('I') ? { op: 'fetch', ...access } : { op: 'load', size: 4, ...access };
    return [this.#write(core, register, address + 3), hit, this.#write(core, register, 0)];
  }

  #flush(core: number): Step[] {
    const { shared, writeThrough, own } = this.#pools;
    const lines = [...shared, ...writeThrough, ...own[core]!].flatMap((block) => [block, block + LINE_BYTES]);
    return lines.map((address) => ({
      op: 'dcbf',
      core,
      address,
      wimg: 0,
      wait: false,
      error: this.#constraints.errors || this.#constraints.resets ? 'maybe' : undefined,
    }));
  }

  #write(core: number, register: RegisterName, value: number): Step {
    return {
      op: 'mtspr',
      core,
      register,
      value: value >>> 0,
      wait: false,
      error: this.#constraints.resets ? 'maybe' : undefined,
    };
  }

  #drive(
    core: number,
    pin: `core_${'int' | 'smi' | 'cint' | 'mcp' | 'sreset' | 'qack' | 'tlbisync'}`,
    value: boolean,
  ): Step {
    return { op: 'drive', core, pin, value };
  }
}
