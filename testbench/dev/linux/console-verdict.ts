// Judges a boot by what it prints.
import type { Variant } from '../../../model/registers.js';

export const STARTED = 'init: started';
export const PASSED = 'init: PASS';

const PVR: Readonly<Record<Variant, string>> = { G2: '0x80811014', G2_LE: '0x80822014' };
/** A kernel survives most of these, so they would not otherwise fail the boot. */
const TROUBLE =
  /init: FAIL|Kernel panic|Oops|\bBUG\b|WARNING:|cut here|Call Trace|Machine check|Initramfs unpacking failed/i;

export function showsTrouble(line: string): boolean {
  return TROUBLE.test(line);
}

/** What is wrong with the console of a boot that has ended. */
export function consoleProblems(output: string, variant: Variant, dmaTraffic: boolean): string[] {
  const lines = output.split(/\r?\n/);
  const trouble = lines.find(showsTrouble);
  if (trouble) return [`The console shows: ${trouble}`];
  const checks = [
    `PVR ${PVR[variant]}`,
    'fork',
    'paging',
    'signals',
    'floating point',
    'sleep',
    ...(dmaTraffic ? ['DMA'] : []),
  ];
  const absent = [STARTED, ...checks.map((name) => `init: ok ${name}`), PASSED].find((line) => !lines.includes(line));
  return absent ? [`The console lacks the line "${absent}".`] : [];
}
