import { type BusMode, modeFromStraps } from '../../../model/protocol/mode.js';
import { BURST_TSIZ } from '../../../model/protocol/size.js';
import { transferType } from '../../../model/protocol/transfer-type.js';
import {
  AACK,
  ABB,
  ARTRY,
  BUS,
  type BusWires,
  DBB,
  DRTRY,
  HRESET,
  MASTER_SHIFT,
  TA,
  TEA,
  TS,
} from '../../../model/signals/bus-signals.js';
import { CORE, CoreWires } from '../../../model/signals/core-signals.js';
import { type Field, lowestBit, type Wires } from '../../../model/signals/wires.js';
import type { Sample } from '../../check/sample.js';
import type { SampleListener } from '../map/wiring.js';
import { TransferLog } from './transfer-log.js';

const ENOUGH_STARTS = 128;
const ENOUGH_CYCLES = 4000;
const TENURE_PINS = TS | ABB | AACK | ARTRY | DBB | TA | DRTRY | TEA;

/** In how many of some cycles each bit of a word was low. */
class LowCounts {
  cycles = 0;
  readonly #counts = new Int32Array(32);

  add(low: number): void {
    this.cycles++;
    for (let rest = low; rest !== 0; rest &= rest - 1) this.#counts[lowestBit(rest)]!++;
  }

  /** From 0 to 1; NaN without cycles. */
  share({ shift }: Field): number {
    return this.#counts[shift]! / this.cycles;
  }
}

/** Counts what the start of a trace does, before any rule is applied, to tell its mode and to test its map. */
export class Survey implements SampleListener {
  /** Of the control word: out of reset, and before the first TS. */
  readonly running = new LowCounts();
  readonly quiet = new LowCounts();
  /** Assertions of TS. All but `inReset` count those out of reset. */
  readonly starts = {
    inReset: 0,
    all: 0,
    withAbb: 0,
    granted: 0,
    bursts: 0,
    missizedBursts: 0,
    withParity: 0,
  };
  readonly transfers = new TransferLog();
  /** Data tenures, by their number of beats. */
  readonly tenures = new Map<number, number>();
  /** Runs of TA that DBB accompanies, and all of them. */
  readonly acknowledges = { withDbb: 0, all: 0 };
  /** The first core's, as reset ended. A strap that the trace lacks floats. */
  straps: Wires | undefined;
  /** DL carried something other than 0 in a beat. */
  lowHalfUsed = false;
  drtryInReset = false;
  beganInReset = false;
  period: number | undefined;
  /** The time of the first sample, and whether a master wanted the bus in it. */
  readonly opening = { time: 0, requested: false };
  /** The first cycle that shows a tenure, and the pins that show it. */
  firstActivity: { readonly cycle: number; readonly pins: number } | undefined;
  #previous = 0;
  #previousGrants = 0;
  #previousTime = 0;
  #beats = 0;
  #resetSeen = false;
  #firstStart = Infinity;

  onSample({ bus, cores, cycle, time }: Sample): boolean {
    const low = bus.control.low;
    const fell = cycle === 0 ? 0 : low & ~this.#previous;
    const resetting = (low & HRESET) !== 0;
    if (cycle === 0) this.beganInReset = resetting;
    else this.period = time - this.#previousTime;
    if (!this.firstActivity) this.#watchOpening(bus, cycle, time);
    if (fell & TS) this.#firstStart = Math.min(this.#firstStart, cycle);
    if (this.starts.all === 0) this.#watchStraps(low, cores);
    if (resetting) {
      if (fell & TS) this.starts.inReset++;
    } else {
      this.running.add(low);
      if (fell & TS) this.#start(bus, low);
      if (this.starts.all === 0) this.quiet.add(low);
      this.#countBeats(low, fell);
      this.transfers.add(bus, low, cycle === 0 ? low : this.#previous);
      if (low & TA && (bus.get(BUS.dl) & ~bus.unknownBits(BUS.dl)) !== 0) this.lowHalfUsed = true;
    }
    this.#previous = low;
    this.#previousGrants = (bus.arbitration.low >>> MASTER_SHIFT.bg) & 0xff;
    this.#previousTime = time;
    const { all, inReset } = this.starts;
    return all + inReset < ENOUGH_STARTS && (all === 0 || cycle < this.#firstStart + ENOUGH_CYCLES);
  }

  /** What the straps say; a key is absent where they say nothing. */
  strappedMode(): Partial<BusMode> {
    const { straps } = this;
    if (!straps) return {};
    const known = (strap: Field) => straps.unknownBits(strap) === 0;
    const [narrow, reduced, retry] = [CORE.core_32bitmode, CORE.core_redpinmode, CORE.core_drtrymode];
    const { bus, drtry } = modeFromStraps(straps.asserted(narrow), straps.asserted(reduced), straps.asserted(retry));
    return { ...(known(narrow) || bus !== 64 ? { bus } : {}), ...(known(retry) ? { drtry } : {}) };
  }

  #watchOpening(bus: BusWires, cycle: number, time: number): void {
    if (cycle === 0) {
      this.opening.time = time;
      this.opening.requested = ((bus.arbitration.low >>> MASTER_SHIFT.br) & 0xff) !== 0;
    }
    const pins = bus.control.low & TENURE_PINS;
    if (pins !== 0) this.firstActivity = { cycle, pins };
  }

  #watchStraps(low: number, cores: Sample['cores']): void {
    if (low & HRESET) this.drtryInReset = (low & DRTRY) !== 0;
    else if (this.#resetSeen) return;
    this.#resetSeen ||= (low & HRESET) !== 0;
    const core = cores.find(Boolean);
    if (!core) return;
    this.straps ??= new CoreWires();
    this.straps.copyFrom(core);
  }

  #start(bus: BusWires, low: number): void {
    const { starts } = this;
    starts.all++;
    if (low & ABB) starts.withAbb++;
    if (this.#previousGrants !== 0) starts.granted++;
    if (bus.get(BUS.ap) !== 0) starts.withParity++;
    const type = transferType(bus.get(BUS.tt));
    if (!bus.asserted(BUS.tbst_n) || type.form === 'none' || type.form === 'word') return;
    starts.bursts++;
    if (bus.unknownBits(BUS.tsiz) === 0 && bus.get(BUS.tsiz) !== BURST_TSIZ) starts.missizedBursts++;
  }

  #countBeats(low: number, fell: number): void {
    if (fell & TA) this.acknowledges.all++;
    if (fell & TA && low & DBB) this.acknowledges.withDbb++;
    if (low & DRTRY && this.#previous & TA) this.#beats--;
    if (low & TA) this.#beats++;
    if (this.#beats === 0 || low & (DBB | DRTRY)) return;
    if (!(low & TA)) this.tenures.set(this.#beats, (this.tenures.get(this.#beats) ?? 0) + 1);
    this.#beats = 0;
  }
}
