/** The execution units (7.4). The last is for the few instructions that either the IU or the SRU can take. */
export enum Unit {
  Integer,
  System,
  LoadStore,
  FloatingPoint,
  Branch,
  IntegerOrSystem,
}

/** How an instruction waits for others (7.3.3.2). */
export enum Serialization {
  None,
  /** It starts when all older instructions have retired. */
  Completion,
  /** It also blocks dispatch until it retires itself. */
  Dispatch,
}

/** What an instruction costs, in core clocks and with cache hits (7.7). */
export interface Timing {
  readonly unit: Unit;
  readonly latency: number;
  /** The least gap between two starts in its unit. */
  readonly repeat: number;
  readonly serialization: Serialization;
}

/** An instruction that lets the next start in its unit after `repeat` clocks. */
export function pipelined(unit: Unit, latency: number, repeat = 1): Timing {
  return { unit, latency, repeat, serialization: Serialization.None };
}

/** One that holds its unit throughout. */
export function blocking(unit: Unit, latency: number): Timing {
  return pipelined(unit, latency, latency);
}

export function serialized(unit: Unit, latency: number, serialization = Serialization.Completion): Timing {
  return { unit, latency, repeat: latency, serialization };
}
