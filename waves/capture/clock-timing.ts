/** The active-low pins whose pulses tell whether a clock is the bus's. */
export const STROBES = ['TS', 'AACK', 'TA', 'TEA', 'ARTRY'] as const;
export type Strobe = (typeof STROBES)[number];

/** In the timing word, bit 0 is the clock, bits 1 to 15 are drivers, and the enable of each lies this far above it. */
export const ENABLE_SHIFT = 16;

/** Which bits of the timing word drive which pin. */
export interface StrobeMasks {
  /** In the order of `STROBES`. */
  readonly strobes: readonly number[];
  readonly reset: number;
}

/**
 * The clock is x, or stands still, while a pin moves; a pulse fits between two edges; a pulse of one clock spans two
 * edges; or the clock has an extra edge, near traffic or away from it.
 */
export type ClockFaultKind = 'unknown' | 'stopped' | 'slow' | 'race' | 'glitch' | 'idleGlitch';

/** The first place where a clock disagrees with the pins in one way. Times are in the capture's units. */
export interface ClockFault {
  readonly kind: ClockFaultKind;
  readonly pin: Strobe;
  readonly time: number;
  /** Of the pulse, if there is one. */
  readonly width: number;
  readonly period: number;
  /** The samples up to this time are not in doubt. */
  readonly soundUntil: number;
}

/** Of one pin's pulses, those that an edge sampled. */
export interface PulseCounts {
  all: number;
  /** Clearly longer than a period. */
  wide: number;
  /** As many periods long as they have samples, as in a simulation with no delays. */
  exact: number;
  /** Sampled more than once. */
  repeated: number;
  /** Sampled once, and about half a period long or less. */
  narrow: number;
}

/** How a clock and the pins moved against each other. It is plain data, so that it can come from another thread. */
export interface ClockTiming {
  edges: number;
  /** Edges that came about as far after the last as that did after the one before. */
  steadyEdges: number;
  /** In the order of `STROBES`. */
  pulses: PulseCounts[];
  /** Pulses of TS that lasted a clock and were not sampled. */
  missedStarts: number;
  /** Sampled pulses that began just before an edge, and just after one. */
  beforeEdge: number;
  afterEdge: number;
  /** The sum, over the sampled pulses of TS, of the part of a period that had passed as each began. */
  startPhases: number;
  faults: Partial<Record<ClockFaultKind, ClockFault>>;
  /** A pin has moved while the clock stood still, and no later edge has explained it. */
  stall: ClockFault | undefined;
  /** Of each pin and kind, the widest pulse that was missed or narrow before any TS showed how long a bus clock is. */
  unjudged: ClockFault[];
}

export function newClockTiming(): ClockTiming {
  return {
    edges: 0,
    steadyEdges: 0,
    pulses: STROBES.map(() => ({ all: 0, wide: 0, exact: 0, repeated: 0, narrow: 0 })),
    missedStarts: 0,
    beforeEdge: 0,
    afterEdge: 0,
    startPhases: 0,
    faults: {},
    stall: undefined,
    unjudged: [],
  };
}
