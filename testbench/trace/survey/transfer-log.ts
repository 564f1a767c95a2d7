import { AACK, ARTRY, BUS, type BusWires, DRTRY, TA, TEA, TS } from '../../../model/signals/bus-signals.js';

/** What a TS came with. A vector that has an x or a z is undefined. */
export interface LoggedStart {
  readonly kind: 'start';
  readonly tt: number | undefined;
  readonly tsiz: number | undefined;
  readonly a: number | undefined;
  readonly ap: number | undefined;
  readonly burst: boolean;
  retried: boolean;
}

/** A TA, or a TEA. Masks have bit n for byte lane n. */
export interface LoggedBeat {
  readonly kind: 'beat' | 'error';
  readonly dh: number;
  readonly dl: number;
  readonly dp: number;
  readonly dpUnknown: number;
  readonly unknownLanes: number;
  /** The lanes that are known, and neither all 0 nor all 1. */
  readonly busyLanes: number;
}

function beatOf(bus: BusWires, kind: LoggedBeat['kind']): LoggedBeat {
  let unknownLanes = 0;
  let busyLanes = 0;
  for (let lane = 0; lane < 8; lane++) {
    const half = lane < 4 ? BUS.dh : BUS.dl;
    const shift = 24 - 8 * (lane & 3);
    const byte = (bus.get(half) >>> shift) & 0xff;
    if ((bus.unknownBits(half) >>> shift) & 0xff) unknownLanes |= 1 << lane;
    else if (byte !== 0 && byte !== 0xff) busyLanes |= 1 << lane;
  }
  const [dh, dl, dp] = [bus.get(BUS.dh), bus.get(BUS.dl), bus.get(BUS.dp)];
  return { kind, dh, dl, dp, dpUnknown: bus.unknownBits(BUS.dp), unknownLanes, busyLanes };
}

/** The starts and the beats near the start of a trace, with no meaning given to any vector, so that each can be tried both ways. */
export class TransferLog {
  readonly events: (LoggedStart | LoggedBeat)[] = [];
  #start: LoggedStart | undefined;
  #addressOpen = false;

  /** `low` and `before` are the asserted control pins of this cycle and of the last. */
  add(bus: BusWires, low: number, before: number): void {
    if (this.#start && this.#addressOpen && low & ARTRY) this.#start.retried = true;
    if (before & AACK) this.#addressOpen = false;
    if (low & DRTRY && before & TA && this.events.at(-1)?.kind === 'beat') this.events.pop();
    if (this.#start && low & (TA | TEA)) this.events.push(beatOf(bus, low & TEA ? 'error' : 'beat'));
    if ((low & ~before & TS) === 0) return;
    const [tt, tsiz, a, ap] = [BUS.tt, BUS.tsiz, BUS.a, BUS.ap].map((signal) =>
      bus.unknownBits(signal) === 0 ? bus.get(signal) : undefined,
    );
    this.#start = { kind: 'start', tt, tsiz, a, ap, burst: bus.asserted(BUS.tbst_n), retried: false };
    this.#addressOpen = true;
    this.events.push(this.#start);
  }
}
