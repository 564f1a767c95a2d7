import { InputError } from '../../waves/files/input-error.js';
import { type Findings, passed } from '../report/findings.js';

/** A design, with its inputs that look like clocks and that nothing drives. */
interface Clocked {
  readonly top: string;
  readonly heldClocks: readonly string[];
}

function advice({ heldClocks }: Clocked): string {
  const options = (flag: string, value: string): string =>
    heldClocks.map((name) => `${flag} ${name}=${value}`).join(' ');
  return `Give the period with ${options('--clock', 'NS')}, or say that no clock is needed with ${options('--tie', '0')}.`;
}

function fact({ top, heldClocks }: Clocked): string {
  return heldClocks.length === 1
    ? `the input ${heldClocks[0]} of ${top} looks like a clock, and is held still`
    : `the inputs ${heldClocks.join(', ')} of ${top} look like clocks, and are held still`;
}

export function heldClockWarning(design: Clocked): string | false {
  return design.heldClocks.length > 0 && `Warning: ${fact(design)}. ${advice(design)}`;
}

/** Logic that gets no clock cannot work, so such a failure is nobody's fault. Throws an `InputError` in its place. */
export function refuseFailureIfClockHeld(design: Clocked, findings: Findings): void {
  if (design.heldClocks.length === 0 || passed(findings)) return;
  const error = findings.report.violations.find(({ severity }) => severity === 'error');
  const how = error ? ` (${error.rule} in cycle ${error.cycle})` : '';
  throw new InputError(`The run failed${how}, but there is no verdict: ${fact(design)}. ${advice(design)}`);
}

/** Runs the design. However that fails, the user hears of the clocks that were held. */
export async function unlessClockHeld(design: Clocked, run: () => Promise<Findings>): Promise<Findings> {
  const findings = await run().catch((error: unknown) => {
    const warning = heldClockWarning(design);
    if (warning && error instanceof InputError) error.message += `\n${warning}`;
    throw error;
  });
  refuseFailureIfClockHeld(design, findings);
  return findings;
}
