import type { Capture } from '../../../waves/capture/capture.js';
import { counted } from '../../../waves/text/layout.js';
import { Checker } from '../../check/checker.js';
import type { BusSetup, Sample } from '../../check/sample.js';
import type { Doubt } from '../doubt.js';
import type { Wiring } from '../map/wiring.js';
import { PREVIEW } from '../preview.js';
import { clockOption, otherEdge } from './clock-doubts.js';

const ENOUGH_TRANSACTIONS = 100;

async function errorsAtStart(capture: Capture, wiring: Wiring, setup: BusSetup): Promise<number> {
  let transactions = 0;
  const checker = new Checker(setup, { onTransaction: () => transactions++ });
  const onSample = (sample: Sample): boolean => {
    checker.check(sample);
    return transactions < ENOUGH_TRANSACTIONS;
  };
  await wiring.play(capture, { onSample, onGap: () => checker.gap() }, PREVIEW);
  return checker.finish().errors;
}

/**
 * With logic on both edges, the inverse of the clock fits the pulses too, but moves some pins by a cycle. Only the rules
 * can tell; and since a real fault may vanish in the same way, the other edge is offered and not taken.
 */
export async function wrongEdgeDoubts(
  capture: Capture,
  setup: BusSetup,
  clock: string,
  wiringFor: (clock: string) => Wiring,
): Promise<Doubt[]> {
  const other = otherEdge(clock);
  const errors = await errorsAtStart(capture, wiringFor(clock), setup);
  if (errors === 0 || (await errorsAtStart(capture, wiringFor(other), setup)) > 0) return [];
  const text = `${clock} may be the inverse of the bus clock: TS follows its other edge, on which the start of the trace has no errors in place of ${counted(errors, 'error')}. Choose the edge with ${clockOption(other)} or ${clockOption(clock)}.`;
  return [{ text, soundUntil: -Infinity, slight: true }];
}
