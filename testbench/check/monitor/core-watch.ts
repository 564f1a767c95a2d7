import { clockRatio } from '../../../model/protocol/mode.js';
import { CORE, CORE_WORD } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { Sample } from '../sample.js';
import { CoreState, STRAPS, TIMED } from './core-state.js';
import type { DataBusView } from './data-bus.js';
import { NEVER } from './edge.js';
import { EnableWatch } from './enable-watch.js';
import type { Shared } from './shared.js';

type Needs = Pick<Shared, 'setup' | 'edge' | 'events' | 'outstanding' | 'address' | 'recovery'>;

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
export class CoreWatch extends CoreState {
  #seen = false;
  #booting = false;
  #sidebandActive = false;
  private readonly index: number;
  private readonly enables: EnableWatch;
  private readonly shared: Needs;

  constructor(shared: Needs, index: number, data: DataBusView) {
    super(index, shared.setup.masters[index]!);
    this.shared = shared;
    this.index = index;
    this.enables = new EnableWatch(shared, this, data);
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
    this.#sidebandActive = timed || afterReset || this.justSeen === true || this.#sidebandMoved();
    if (this.#sidebandActive === false) return;
    if (afterReset) this.#leaveReset();
    if (this.checkstopAt === NEVER && this.asserted('core_ckstp_out')) {
      this.checkstopAt = sample.cycle;
      this.shared.recovery.checkstop(this.master);
    }
    if (this.quiescent) this.lastQuiescentAt = sample.cycle;
    if (!this.asserted('core_qreq')) this.quiescentAt = NEVER;
    else if (!this.quiescent && this.asserted('core_qack')) this.quiescentAt = this.lastWorkAt = sample.cycle;
  }

  clock(): void {
    if (this.#sidebandActive === true) this.#followSideband();
    if (this.#booting === true && this.shared.address.current?.owners === this.master) {
      this.#booting = false;
      this.shared.events.firstTenure.emit(this);
    }
    this.enables.clock(this.wires);
  }

  #see(sample: Sample): void {
    const wires = sample.cores[this.index];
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
    this.shared.events.coreReset.emit(this);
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
    const { edge, events, outstanding, recovery } = this.shared;
    const { cycle } = edge;
    const { lastErrorAt } = recovery;
    events.sideband.emit(this);
    const working =
      (edge.now.br | edge.now.artry) & this.master || outstanding.open.some((t) => t.owners === this.master);
    if (working) this.lastWorkAt = cycle;
    if (working && recovery.lastErrorAt !== lastErrorAt) this.activeInCheckstopAt = cycle;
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
    return this.justSeen ? this.shared.setup.partial : this.before.asserted(CORE[pin]);
  }
}
