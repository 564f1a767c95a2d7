// What a bench adds to a timeout, or to an error from the user's own code.
import { counted } from '../../waves/text/layout.js';
import type { Violation } from '../check/results.js';
import type { Environment } from './environment.js';

const MOST_LISTED = 3;

/** Each on a line of its own, with errors ahead of warnings and one of each rule. */
export function listViolations(violations: readonly Violation[]): string {
  const firsts = violations
    .filter(({ rule }, index) => violations.findIndex((other) => other.rule === rule) === index)
    .sort((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
  const lines = firsts
    .slice(0, MOST_LISTED)
    .map(({ severity, rule, cycle, message }) => `\n  ${severity} ${rule} in cycle ${cycle}: ${message}`);
  const more = firsts.length - lines.length;
  return `${lines.join('')}${more > 0 ? `\n  and ${counted(more, 'other rule')}` : ''}`;
}

/** Why nothing moves, as the end of a timeout's message. */
export function explainStall({ cores, dma, observer, tracker }: Environment): string {
  const dmaWaitsFor = dma?.waitingFor();
  const stalls = tracker.inReset
    ? ['hard reset is held, so every master waits for core_hreset (hreset_n) to be negated']
    : [...cores.flatMap((core) => core.stalls()), ...(dmaWaitsFor ? [`dma waits for ${dmaWaitsFor}`] : [])];
  const lines = stalls.some((stall) => stall.includes(' waits for ')) ? stalls : [...stalls, ...observer.openWork()];
  const errors = observer.violations().filter(({ severity }) => severity === 'error');
  const who = lines.length > 0 ? lines.map((line) => `\n  ${line}`).join('') : ' The bus is idle.';
  return errors.length > 0 ? `${who}\nThese errors came before it:${listViolations(errors)}` : who;
}

/** Keeps the error itself, so that its class and its stack stay the user's. */
export function addCycleAndViolations(error: Error, cycle: number, violations: readonly Violation[]): void {
  const { message, stack } = error;
  const before =
    violations.length > 0 ? `, after these violations:${listViolations(violations)}` : ', with no violation before it.';
  const addition = `\nThis was thrown in cycle ${cycle}${before}`;
  const frames = stack?.search(/\n +at /) ?? -1;
  // Reflect, since the error may be frozen.
  Reflect.set(error, 'message', `${message}${addition}`);
  if (stack !== undefined && frames >= 0)
    Reflect.set(error, 'stack', stack.slice(0, frames) + addition + stack.slice(frames));
}
