import type { Capture } from '../../waves/capture/capture.js';
import { InputError } from '../../waves/files/input-error.js';
import { figure } from '../../waves/text/layout.js';
import { printable } from '../../waves/text/printable.js';
import type { Report } from '../check/results.js';

/** A reason not to trust how a trace was read. */
export interface Doubt {
  /** The cause and the evidence, then the option that settles it. It starts in lower case, and may have several lines. */
  readonly text: string;
  /** An error up to this time is real all the same. */
  readonly soundUntil: number;
  /** It may explain errors, but is too slight to stand in the way of a pass. */
  readonly slight?: boolean;
}

/** A time of a capture, as its viewer shows it. */
export function timeText({ timescale }: Capture, time: number): string {
  const [, factor, unit] = /^(\d+)([a-z]+)$/.exec(timescale ?? '') ?? [];
  return unit === undefined
    ? `time ${figure(Math.round(time))}`
    : `${figure(Math.round(time * Number(factor)))} ${unit}`;
}

export function asWarning({ text }: Pick<Doubt, 'text'>): string {
  return `Warning: ${text.replace(/\n */g, ' ')}`;
}

/** Refuses a pass under any doubt that is not slight, and a failure unless one of its errors came before every doubt. */
export function refuseIfInDoubt(
  { name }: Capture,
  doubts: readonly Doubt[],
  { violations }: Report,
  notes: readonly string[],
): void {
  const error = violations.find(({ severity, rule }) => severity === 'error' && rule !== 'no-traffic');
  const [first, ...others] = doubts.filter(({ soundUntil, slight }) => (error ? error.time > soundUntil : !slight));
  if (!first) return;
  const lines = [
    ...`${name}: no verdict, since ${first.text}`.split('\n'),
    ...others.flatMap(({ text }) => `Also, ${text}`.split('\n')),
    ...(error ? [`The errors that were found, the first of them ${error.rule}, may be false alarms.`] : []),
    ...notes,
  ];
  throw new InputError(lines.map(printable).join('\n'));
}
