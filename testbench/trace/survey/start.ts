import { ABB, DBB, TS } from '../../../model/signals/bus-signals.js';
import type { Capture } from '../../../waves/capture/capture.js';
import { DEFAULT_LIMITS } from '../../check/options.js';
import type { Report } from '../../check/results.js';
import type { Survey } from './survey.js';

/** What the bus was doing as a trace began: nothing, or perhaps transactions whose TS the trace lacks. */
export type TraceStart = 'idle' | 'running';

/** A pipeline that is full leaves one cycle between its address tenures. */
const FEWEST_IDLE_CYCLES = 2;
/** Their captures count time from 0 too, wherever they join the bus. */
const ANALYSERS = /sigrok|pulseview|saleae/i;
const SIMULATORS = /icarus|verilat|ghdl|nvc|questa|modelsim|vcs|xmsim|ncsim|xcelium/i;

/** How the start of a trace is judged. */
export interface Opening {
  readonly idle: boolean;
  /** If that is a guess, what to say where the verdict may rest on it. */
  readonly caveat?: string;
}

export function isFromAnalyser({ timescale, clockedBy, writer = '' }: Capture): boolean {
  return timescale === undefined || clockedBy !== undefined || ANALYSERS.test(writer);
}

function beginsWithSimulation(capture: Capture, { opening, period = 0 }: Survey): boolean {
  return !isFromAnalyser(capture) && opening.time <= 2 * period;
}

function opensIdle({ writer = '' }: Capture, { opening, firstActivity }: Survey): boolean {
  if (!firstActivity || opening.requested || firstActivity.cycle < FEWEST_IDLE_CYCLES) return false;
  if (firstActivity.pins & (TS | ABB)) return true;
  // An answer before any TS suggests a cut; in a simulator's own dump, a fault is likelier, unless a master goes along.
  return SIMULATORS.test(writer) && (firstActivity.pins & DBB) === 0;
}

/** Without a reset, the pins cannot prove that no data is owed; but nothing comes before a simulation's time 0. */
export function chooseOpening(capture: Capture, survey: Survey, given: TraceStart | undefined): Opening {
  if (given !== undefined || survey.beganInReset) return { idle: given === 'idle' };
  if (beginsWithSimulation(capture, survey) && opensIdle(capture, survey)) {
    return {
      idle: true,
      caveat:
        'The trace opens idle at time 0, so no data is taken to be owed from before it. If it was cut from a running bus, give --start running.',
    };
  }
  return {
    idle: false,
    caveat:
      'The trace does not start in reset, so what may belong to earlier transactions is excused. If the bus was idle at its start, give --start idle.',
  };
}

/**
 * A start wrongly taken as idle gives an early error, and one wrongly taken as running may give a pass. `excused` tells
 * of answers that came before any TS.
 */
export function openingNotes({ idle, caveat }: Opening, { ok, violations }: Report, excused?: string): string[] {
  const early = violations.some(({ severity, cycle }) => severity === 'error' && cycle < DEFAULT_LIMITS.dataGrant);
  if (excused !== undefined && !idle && caveat !== undefined) return [`Warning: ${excused} ${caveat}`];
  const caveats = caveat !== undefined && (idle ? early : ok) ? [caveat] : [];
  return excused === undefined ? caveats : [...caveats, `Warning: ${excused}`];
}
