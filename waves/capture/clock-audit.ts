import { lowestBit, type Word } from '../../model/signals/wires.js';
import {
  type ClockFault,
  type ClockFaultKind,
  type ClockTiming,
  ENABLE_SHIFT,
  STROBES,
  type StrobeMasks,
} from './clock-timing.js';

/** Lengths in periods. A missed pulse shorter than `SHORTEST_PULSE` is a glitch, such as logic on both edges makes. */
const SHORTEST_PULSE = 0.65;
const NARROW = 0.6;
const WIDE = 1.3;
/** A pulse shorter than this was meant for one edge, even if two sampled it. */
const ONE_CLOCK = 1.35;
/** Two lengths within these ratios are alike, even at an analyser's coarse rate. */
const SHORTER = 0.75;
const LONGER = 1.25;
const SLOWED = 1.5;
const AS_LONG = 0.9;
const EXACT = 0.02;
const JUST_BEFORE = 0.74;
const JUST_AFTER = 0.15;
/** An extra edge this near to a moving pin changes the traffic. */
const NEAR_TRAFFIC = 4;
/** So many good pulses of TS show that the clock was the bus's until then. */
const ENOUGH_STARTS = 16;
const TS = 0;
const AACK = 1;

/** The drivers that assert their pin. */
export function assertedDrivers({ level, unknown }: Word): number {
  return ~(level | unknown) & ((level & ~unknown) >>> ENABLE_SHIFT) & ~1;
}

/** A bit for each of `STROBES` that those drivers assert. */
export function assertedStrobes(drivers: number, { strobes }: StrobeMasks): number {
  let asserted = 0;
  for (let pin = 0; pin < strobes.length; pin++) if (drivers & strobes[pin]!) asserted |= 1 << pin;
  return asserted;
}

/** The latest assertion of one pin. */
class Pulse {
  /** False if its start was not seen, or came in reset. */
  judged = false;
  since = 0;
  /** As `since`, but from before any glitch that broke it. */
  firstSince = 0;
  until = -Infinity;
  edgesBefore = -1;
  phase = 0;
}

/** Compares a clock's edges with the pulses of the bus's pins, in fixed memory, and keeps a `ClockTiming` up to date. */
export class ClockAudit {
  readonly #timing: ClockTiming;
  readonly #masks: StrobeMasks;
  readonly #pulses = STROBES.map(() => new Pulse());
  #asserted = 0;
  #inReset = false;
  #fresh = true;
  #lastEdge = Number.NaN;
  #lastMove = -Infinity;
  /** The last three periods, the latest first; 0 if unknown. */
  #period = 0;
  #period2 = 0;
  #period3 = 0;
  #wasUnknown = false;
  #lostPulse = false;
  /** How long the stall in `timing.stall` lasted, once an edge has ended it. */
  #stallLength = 0;
  /** TS lasts one bus clock, so its usual width is the bus's own measure of a period. */
  #startWidth = 0;
  #validStarts = 0;
  #lastSoundStart = -Infinity;

  constructor(timing: ClockTiming, masks: StrobeMasks) {
    this.#timing = timing;
    this.#masks = masks;
  }

  /** The sampling edge, before the changes of its own step. True if traffic was lost since the edge before. */
  edge(time: number): boolean {
    const timing = this.#timing;
    const period = time - this.#lastEdge || 0;
    const last = this.#period;
    const lost = this.#lostPulse;
    timing.edges++;
    if (period >= SHORTER * last && SHORTER * period <= last) timing.steadyEdges++;
    if (last + this.#period2 <= LONGER * period) this.#findGlitch(period);
    if (timing.stall !== undefined || this.#wasUnknown) this.#reviewStall(time, period);
    this.#period3 = this.#period2;
    this.#period2 = last;
    this.#period = period;
    this.#lastEdge = time;
    this.#lostPulse = false;
    return lost;
  }

  /** The clock is x or z. */
  unknown(): void {
    this.#wasUnknown = true;
  }

  /** Takes what `assertedDrivers` gives, in the first step and whenever it changes. */
  move(time: number, drivers: number): void {
    const asserted = assertedStrobes(drivers, this.#masks);
    const moved = asserted ^ this.#asserted;
    this.#asserted = asserted;
    this.#inReset = (drivers & this.#masks.reset) !== 0;
    if (this.#fresh || this.#inReset) {
      for (const pulse of this.#pulses) pulse.judged = false;
      this.#fresh = false;
      return;
    }
    if (moved === 0) return;
    const period = Math.max(this.#period, this.#period2);
    this.#lastMove = time;
    if (period > 0 && time - this.#lastEdge > LONGER * period) {
      this.#timing.stall ??= this.#fault(this.#stallKind(), lowestBit(moved), time, 0);
    }
    for (let left = moved; left !== 0; left &= left - 1) {
      const pin = lowestBit(left);
      if (asserted & (1 << pin)) this.#begin(this.#pulses[pin]!, time, period);
      else if (this.#pulses[pin]!.judged) this.#end(pin, time, period);
    }
  }

  /** The recording has a gap here. */
  restart(): void {
    if (this.#timing.stall) this.#record(this.#timing.stall);
    this.#timing.stall = undefined;
    this.#lastEdge = Number.NaN;
    this.#period = this.#period2 = this.#period3 = this.#stallLength = 0;
    this.#wasUnknown = this.#lostPulse = false;
    this.#fresh = true;
  }

  #begin(pulse: Pulse, time: number, period: number): void {
    const { edges } = this.#timing;
    const resumes = pulse.edgesBefore === edges && time - pulse.until < (1 - SHORTER) * period;
    if (!resumes) pulse.firstSince = time;
    pulse.judged = true;
    pulse.since = time;
    pulse.edgesBefore = edges;
    pulse.phase = period > 0 ? Math.min((time - this.#lastEdge) / period, 1) : 0.5;
  }

  #end(pin: number, time: number, period: number): void {
    const timing = this.#timing;
    const pulse = this.#pulses[pin]!;
    const samples = timing.edges - pulse.edgesBefore;
    pulse.until = time;
    if (samples === 0) {
      this.#missed(pin, pulse.since, time - pulse.since, period);
      return;
    }
    const counts = timing.pulses[pin]!;
    const width = time - pulse.firstSince;
    // After a pause, the longer of the last two periods is the pause.
    const shortest = Math.min(this.#period, this.#period2 || this.#period);
    counts.all++;
    if (pulse.phase >= JUST_BEFORE) timing.beforeEdge++;
    else if (pulse.phase <= JUST_AFTER) timing.afterEdge++;
    if (period > 0 && width >= WIDE * period) counts.wide++;
    if (Math.abs(width - samples * shortest) < EXACT * shortest) counts.exact++;
    if (samples > 1) counts.repeated++;
    if (pin === TS) timing.startPhases += pulse.phase;
    if (pin <= AACK && samples === 2 && width < ONE_CLOCK * shortest) {
      this.#record(this.#fault('race', pin, pulse.since, width));
    } else if (samples === 1 && width <= NARROW * shortest) {
      counts.narrow++;
      if (pin === TS) this.#narrowStart(pulse.since, width, shortest);
    } else if (pin === TS && samples === 1 && shortest > 0) {
      this.#validStart(time, Math.min(width, shortest));
    }
  }

  #missed(pin: number, since: number, width: number, period: number): void {
    const stalled = this.#wasUnknown || !(since + width - this.#lastEdge < period);
    const kind = stalled ? this.#stallKind() : 'slow';
    const busPeriod = Math.min(this.#startWidth || Infinity, period || Infinity);
    if (width < SHORTEST_PULSE * busPeriod) {
      if (this.#startWidth === 0) this.#defer(this.#fault(kind, pin, since, width));
      return;
    }
    if (pin === TS) this.#timing.missedStarts++;
    this.#lostPulse ||= stalled;
    this.#record(this.#fault(kind, pin, since, width));
  }

  /** Delays can shorten a TS; but one that is as long as ever shows that the clock has slowed. */
  #narrowStart(since: number, width: number, period: number): void {
    const usual = this.#startWidth;
    if (usual === 0) this.#defer(this.#fault('slow', TS, since, width));
    else if (period >= SLOWED * usual && width >= AS_LONG * usual) {
      this.#timing.missedStarts++;
      this.#record(this.#fault('slow', TS, since, width));
    }
  }

  #validStart(time: number, width: number): void {
    if (this.#startWidth === 0) this.#judgeDeferred(width);
    // It follows a slower clock at once, and a narrower pulse only by degrees.
    this.#startWidth = Math.max(width, (7 * this.#startWidth + width) / 8);
    this.#validStarts++;
    this.#lastSoundStart = time;
  }

  #defer(fault: ClockFault): void {
    const { unjudged } = this.#timing;
    const index = unjudged.findIndex(({ kind, pin }) => kind === fault.kind && pin === fault.pin);
    if (index < 0) unjudged.push(fault);
    else if (fault.width > unjudged[index]!.width) unjudged[index] = fault;
  }

  #judgeDeferred(startWidth: number): void {
    for (const fault of this.#timing.unjudged.splice(0)) {
      if (fault.width < (fault.kind === 'slow' ? AS_LONG : SHORTEST_PULSE) * startWidth) continue;
      if (fault.pin === 'TS') this.#timing.missedStarts++;
      this.#record(fault);
    }
  }

  /** A pin may be set up for the edge that ends a pause, and a clock may slow down for good. */
  #reviewStall(time: number, period: number): void {
    const timing = this.#timing;
    const { stall } = timing;
    const usual = Math.max(this.#period, this.#period2);
    if (this.#wasUnknown && this.#asserted !== 0 && !this.#inReset && usual > 0 && period > SLOWED * usual) {
      this.#record(this.#fault('unknown', lowestBit(this.#asserted), this.#lastEdge + usual, 0));
    }
    this.#wasUnknown = false;
    if (!stall) return;
    if (this.#stallLength === 0 && time - stall.time >= SHORTER * stall.period) {
      this.#stallLength = period;
      return;
    }
    if (period < SHORTER * this.#stallLength) this.#record(stall);
    timing.stall = undefined;
    this.#stallLength = 0;
  }

  /** An extra edge splits one period in two, between two that are whole. */
  #findGlitch(period: number): void {
    const split = this.#period + this.#period2;
    const whole = this.#period3;
    const alike = (length: number): boolean => length >= SHORTER * whole && length <= LONGER * whole;
    if (whole === 0 || !alike(split) || !alike(period) || this.#inReset) return;
    const busy = this.#asserted !== 0 || this.#lastEdge - this.#lastMove < NEAR_TRAFFIC * whole;
    const time = this.#lastEdge - this.#period;
    const soundUntil = this.#lastEdge - split;
    this.#record({ kind: busy ? 'glitch' : 'idleGlitch', pin: 'TS', time, width: 0, period: whole, soundUntil });
  }

  #stallKind(): ClockFaultKind {
    return this.#wasUnknown ? 'unknown' : 'stopped';
  }

  #fault(kind: ClockFaultKind, pin: number, time: number, width: number): ClockFault {
    const period = Math.max(this.#period, this.#period2);
    const wasSound = this.#validStarts >= ENOUGH_STARTS || period >= SLOWED * this.#startWidth;
    const ofPulses = wasSound ? this.#lastSoundStart : -Infinity;
    const ofEdges = Number.isNaN(this.#lastEdge) ? this.#lastSoundStart : this.#lastEdge;
    const soundUntil = kind === 'slow' || kind === 'race' ? ofPulses : ofEdges;
    return { kind, pin: STROBES[pin]!, time, width, period, soundUntil };
  }

  #record(fault: ClockFault): void {
    this.#timing.faults[fault.kind] ??= fault;
  }
}
