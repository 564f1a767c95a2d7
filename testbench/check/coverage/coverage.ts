import { HIDDEN, isOneMaster } from '../monitor/masters.js';
import { MARK, type TrackedTransaction } from '../monitor/tracked-transaction.js';
import type { CoverageSummary } from '../results.js';
import { isMet } from '../rules/applicability.js';
import type { BusView } from '../rules/view.js';
import { summarise } from './merge.js';
import { type Condition, ENVELOPED_PUSH, MARK_BINS, POINTS } from './points.js';

const ENVELOPED_PUSH_MARKS = MARK.push | MARK.enveloped;
/** Room for the bins of any one point. */
const STRIDE = 64;

function holds(condition: Condition, { setup, masters, cores }: BusView): boolean {
  switch (condition) {
    case 'drtry-mode':
      return setup.mode.drtry;
    case '64-bit':
      return setup.mode.bus === 64;
    case 'other-master':
      return !masters.allG2(masters.all);
    case 'two-masters':
      return !isOneMaster(masters.all);
    case 'two-seen-masters':
      return !isOneMaster(masters.all) && ((masters.shows.bg | masters.shows.ts) & ~HIDDEN) !== 0;
    case 'high-ratio':
      return cores.every(({ ratio }) => ratio === undefined || ratio >= 2);
    default:
      return isMet(condition, setup, false);
  }
}

/** Counts what finished transactions did. */
export class Coverage {
  readonly #points = new Float64Array(POINTS.length * STRIDE);
  readonly #marks = new Float64Array(32);
  #envelopedPushes = 0;

  record(txn: TrackedTransaction): void {
    for (let point = 0; point < POINTS.length; point++) {
      const index = POINTS[point]!.pick(txn);
      if (index >= 0) this.#points[point * STRIDE + index]!++;
    }
    for (let left = txn.marks; left !== 0; left &= left - 1) this.#marks[Math.clz32(left & -left)]!++;
    if ((txn.marks & ENVELOPED_PUSH_MARKS) === ENVELOPED_PUSH_MARKS) this.#envelopedPushes++;
  }

  /** Leaves out the bins that this mode, these pins and these masters cannot show. */
  summary(bus: BusView): CoverageSummary {
    const possible = (needs: readonly Condition[]): boolean => needs.every((need) => holds(need, bus));
    const bins: [string, number][] = [];
    POINTS.forEach(({ group, needs, bins: ofPoint }, point) => {
      ofPoint.forEach((bin, index) => {
        if (bin && possible(needs) && possible(bin.needs))
          bins.push([`${group}.${bin.name}`, this.#points[point * STRIDE + index]!]);
      });
    });
    for (const [mark, { name, needs }] of Object.entries(MARK_BINS)) {
      if (possible(needs)) bins.push([name, this.#marks[Math.clz32(MARK[mark as keyof typeof MARK])]!]);
    }
    if (possible(ENVELOPED_PUSH.needs)) bins.push([ENVELOPED_PUSH.name, this.#envelopedPushes]);
    return summarise(bins);
  }
}
