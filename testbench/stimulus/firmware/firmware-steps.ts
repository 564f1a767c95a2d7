import type { Bench } from '../../env/bench.js';
import type { StepOf } from '../step-schema.js';
import { wideValue } from '../step-values.js';
import { FirmwareRun } from './firmware-run.js';
import { type Goal, GoalWait } from './goal.js';
import type { SymbolTable } from './symbol-table.js';

export function firmwareOf({ program }: Bench): FirmwareRun | undefined {
  return program instanceof FirmwareRun ? program : undefined;
}

export function goalOf({ to, until, exit, core, maxCycles }: StepOf<'run'>, symbols: SymbolTable): Goal {
  return { address: typeof to === 'string' ? symbols.addressOf(to) : to, text: until, exit, core, maxCycles };
}

/** A wait with bounds of its own, so that a long computation is not taken for a hang. */
export function pauseFor(run: FirmwareRun, goal: Goal): { readonly timed: true; over(): boolean; close(): void } {
  const wait = new GoalWait(run, goal);
  return { timed: true, over: () => wait.over(), close: () => wait.close() };
}

/** A wrong value is the program's failure, and no violation on the bus. */
export function checkRegister(run: FirmwareRun, { core = 0, name, expect }: StepOf<'register'>): void {
  const trail = run.trails[core]!;
  const seen = trail.core.state === 'hard-reset' ? undefined : BigInt(trail.core.processor.read(name));
  const due = wideValue(expect);
  if (seen === due) return;
  const holds = seen === undefined ? 'is in hard reset' : `holds 0x${seen.toString(16)}`;
  const headline = `${name} of ${trail.core.name} ${holds}, but 0x${due.toString(16)} was expected.`;
  run.result = run.diagnosis.failure('expectation', trail, headline);
}
