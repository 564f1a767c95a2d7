import type { Violation } from '../../check/results.js';
import type { Observation } from '../../env/observer.js';
import { ThreadObserver } from '../../env/thread/thread-observer.js';
import type { Findings } from '../../report/findings.js';
import type { Rtl } from '../rtl.js';
import { runSuite } from './suite.js';
import type { SuiteHooks, SuiteOptions } from './suite-options.js';

const UNREPEATABLE = 'Warning: a second run with the same seed passed, so the design does not repeat itself.';

/**
 * As `runSuite`, with the checker on a second thread. That checker cannot stop the run at the first error, so a run
 * that fails is made again in the ordinary way, and gives the report that it would have given anyway. `print` is told
 * once of what the design prints in that run. The design must be no master, and nobody may listen for transactions or
 * want a waveform, which the second run would replace.
 */
export async function runSuiteQuickly(
  rtl: Rtl,
  options: SuiteOptions,
  hooks: SuiteHooks,
  print: (text: string) => void,
): Promise<Findings> {
  let printed = 0;
  let failed = false;
  let observer: ThreadObserver | undefined;
  const quick: SuiteOptions = {
    ...options,
    observer: class extends ThreadObserver {
      constructor(observation: Observation) {
        super(observation);
        observer = this;
      }
    },
    bail: true,
    onViolation: ({ severity }: Violation) => {
      failed ||= severity === 'error';
    },
    onOutput: (text) => {
      // Asking makes the thread catch up. After an error the ordinary run may never come this far.
      observer?.violations();
      if (failed) return;
      printed += text.length;
      print(text);
    },
  };
  const printNews = (text: string): void => {
    if (text.length > printed) print(text.slice(printed));
    printed = Math.max(0, printed - text.length);
  };

  let giveFirst: () => Findings;
  try {
    const first = await runSuite(rtl, quick, { ...hooks, investigate: false });
    giveFirst = () => (failed ? { ...first, notes: [...(first.notes ?? []), UNREPEATABLE] } : first);
  } catch (error) {
    giveFirst = () => {
      throw error;
    };
  }
  if (!failed) return giveFirst();
  const second = await runSuite(rtl, { ...options, onOutput: printNews }, hooks);
  return second.report.ok ? giveFirst() : second;
}
