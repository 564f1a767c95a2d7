import { clockRatio } from '../../../model/protocol/mode.js';
import { CORE, CORE_WORD, CoreWires } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { Sample } from '../sample.js';
import type { MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import { EnableWatch } from './enable-watch.js';
import type { Monitor } from './monitor.js';

export const STRAPS: readonly PinName[] = [
  'core_32bitmode',
  'core_redpinmode',
  'core_msrip',
  'core_drtrymode',
  'core_tle',
  'core_svr',
];

/** Pins whose assertions are timed. */
const TIMED = ['core_mcp', 'core_sreset', 'core_ckstp_in'] as const;
/** Sideband pins that move in normal work and that no rule reads. */
const BUSY_PINS: readonly PinName[] = [
  'core_rsrv',
  'core_iabr',
  'core_iabr2',
  'core_dabr',
  'core_dabr2',
  'core_sysclk',
  'core_clk_out',
  'core_tck',
  'core_tdi',
  'core_tdo',
  'core_tms',
];

function watchedIn(word: number): number {
  return BUSY_PINS.reduce((mask, pin) => (CORE[pin].word === word ? mask & ~CORE[pin].mask : mask), -1);
}

const WATCHED_INPUTS = watchedIn(CORE_WORD.sidebandIn);
const WATCHED_STATICS = watchedIn(CORE_WORD.staticIn);
const WATCHED_OUTPUTS = watchedIn(CORE_WORD.sidebandOut);

/** Follows the pins of one core that are not on the bus. */
export class CoreWatch {
  readonly master: MasterSet;
  readonly pins: ReadonlySet<PinName>;
  readonly enables: EnableWatch;
  wires: CoreWires = new CoreWires();
  /** Its sideband pins as they were in the cycle before. */
  readonly before: CoreWires = new CoreWires();
  /** This is the first cycle out of hard reset, or the first of the samples. */
  justReset = false;
  justSeen = false;
  /** Core clocks to a bus clock; undefined without `core_pll_cfg`. */
  ratio: number | undefined = undefined;
  /** As latched when hard reset ended. */
  bootVector: number | undefined = undefined;
  disabled = false;
  readonly assertedAt: Record<(typeof TIMED)[number], number> = {
    core_mcp: NEVER,
    core_sreset: NEVER,
    core_ckstp_in: NEVER,
  };
  strapsMovedAt = NEVER;
  checkstopAt = NEVER;
  /** The last cycle in which it was on the bus while frozen in checkstop. */
  strayedAt = NEVER;
  /** Since when QREQ has stood acknowledged, and the core's last work on the bus since then. */
  quiescentAt = NEVER;
  lastWorkAt = NEVER;
  /** The last cycle in which it may have stopped snooping. */
  lastQuiescentAt = NEVER;
  #seen = false;
  #booting = false;
  #eventful = false;
  readonly #index: number;
  readonly #bus: Monitor;

  constructor(bus: Monitor, index: number) {
    this.#bus = bus;
    this.#index = index;
    this.master = 1 << index;
    this.pins = bus.setup.masters[index]!.pins;
    this.enables = new EnableWatch(bus, this);
  }

  get name(): string {
    return this.#bus.cast.name(this.master);
  }

  get quiescent(): boolean {
    return this.quiescentAt !== NEVER;
  }

  asserted(pin: PinName): boolean {
    // An output means nothing while its enable is negated.
    const enable = pin === 'core_ckstp_out' ? 'core_ckstp_oe' : pin === 'core_qreq' ? 'core_outputs_oe' : undefined;
    return this.wires.asserted(CORE[pin]) && !(enable && this.pins.has(enable) && !this.wires.asserted(CORE[enable]));
  }

  isX(pin: PinName): boolean {
    return (this.wires.get(CORE[pin]) & this.wires.unknownBits(CORE[pin])) !== 0;
  }

  /** Whether a sideband pin differs from the cycle before. */
  moved(pin: PinName): boolean {
    const { word, mask } = CORE[pin];
    return (this.wires.words[word]!.changesFrom(this.before.words[word]!) & mask) !== 0;
  }

  released(pin: PinName): boolean {
    return !this.justReset && this.before.asserted(CORE[pin]) && !this.wires.asserted(CORE[pin]);
  }

  forget(): void {
    this.#seen = this.#booting = false;
    this.checkstopAt = this.quiescentAt = NEVER;
    for (const pin of TIMED) this.assertedAt[pin] = NEVER;
  }

  takeInReset(sample: Sample): void {
    this.#see(sample);
    if (STRAPS.some((pin) => this.moved(pin))) this.strapsMovedAt = sample.cycle;
    this.forget();
    this.#seen = true;
    this.#remember();
  }

  /** Before the buses are followed: a checkstop excuses what they show in this cycle. */
  take(sample: Sample, afterReset: boolean): void {
    this.#see(sample);
    this.justReset = afterReset;
    const timed = this.checkstopAt !== NEVER || this.quiescentAt !== NEVER || this.assertedAt.core_ckstp_in !== NEVER;
    this.#eventful = timed || afterReset || this.justSeen || this.#sidebandMoved();
    if (!this.#eventful) return;
    if (afterReset) this.#leaveReset();
    if (this.checkstopAt === NEVER && this.asserted('core_ckstp_out')) {
      this.checkstopAt = sample.cycle;
      this.#bus.checkstop(this.master);
    }
    if (this.quiescent) this.lastQuiescentAt = sample.cycle;
    if (!this.asserted('core_qreq')) this.quiescentAt = NEVER;
    else if (!this.quiescent && this.asserted('core_qack')) this.quiescentAt = this.lastWorkAt = sample.cycle;
  }

  clock(): void {
    if (this.#eventful) this.#followSideband();
    if (this.#booting && this.#bus.address.current?.owners === this.master) {
      this.#booting = false;
      this.#bus.events.firstTenure.emit(this);
    }
    this.enables.clock(this.wires);
  }

  #see(sample: Sample): void {
    const wires = sample.cores[this.#index];
    if (wires && wires !== this.wires) this.wires = wires;
    this.justSeen = !this.#seen;
    if (this.#seen) return;
    this.#seen = true;
    this.#remember();
  }

  #leaveReset(): void {
    const { before } = this;
    const high = before.asserted(CORE.core_msrip);
    this.bootVector = before.unknownBits(CORE.core_msrip) === 0 ? (high ? 0xfff00100 : 0x100) : undefined;
    this.disabled = before.asserted(CORE.core_disable);
    this.#booting = true;
    this.#bus.events.coreReset.emit(this);
  }

  #sidebandMoved(): boolean {
    const { wires, before } = this;
    const moved =
      (wires.sidebandIn.changesFrom(before.sidebandIn) & WATCHED_INPUTS) |
      (wires.staticIn.changesFrom(before.staticIn) & WATCHED_STATICS) |
      wires.svr.changesFrom(before.svr) |
      (wires.sidebandOut.changesFrom(before.sidebandOut) & WATCHED_OUTPUTS);
    return moved !== 0;
  }

  #remember(): void {
    const { wires } = this;
    this.before.copyFrom(wires);
    this.ratio = wires.unknownBits(CORE.core_pll_cfg) === 0 ? clockRatio(wires.get(CORE.core_pll_cfg)) : undefined;
  }

  #followSideband(): void {
    const { edge, events, ledger, lastFaultAt } = this.#bus;
    const { cycle } = edge;
    events.sideband.emit(this);
    const working = (edge.now.br | edge.now.artry) & this.master || ledger.open.some((t) => t.owners === this.master);
    if (working) this.lastWorkAt = cycle;
    if (working && this.#bus.lastFaultAt !== lastFaultAt) this.strayedAt = cycle;
    if (!this.asserted('core_ckstp_out')) this.checkstopAt = NEVER;
    for (const pin of TIMED) {
      if (!this.asserted(pin)) this.assertedAt[pin] = NEVER;
      else if (this.assertedAt[pin] === NEVER && !this.#wasAssertedUnseen(pin)) this.assertedAt[pin] = cycle;
    }
    this.#remember();
  }

  /** A pulse that began in reset, or before a trace did, has no known length. */
  #wasAssertedUnseen(pin: PinName): boolean {
    if (pin === 'core_ckstp_in') return false;
    return this.justSeen ? this.#bus.setup.partial : this.before.asserted(CORE[pin]);
  }
}
