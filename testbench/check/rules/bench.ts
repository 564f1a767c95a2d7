import type { RuleDefinition } from './rule.js';

/** Checks that need more than the pins show. The live bench raises them. */
export const BENCH_RULES: readonly RuleDefinition[] = [
  {
    id: 'coherent-load',
    side: 'slave',
    section: '4.7',
    basis: 'g2',
    summary: 'A load returns the latest store to its bytes, from any master.',
    needs: [],
    scope: 'bench',
    on: {},
  },
  {
    id: 'line-in-two-caches',
    side: 'snooper',
    section: '4.7.1',
    basis: 'g2',
    summary: 'No line of coherent memory is valid in two data caches at once.',
    needs: [],
    scope: 'bench',
    on: {},
  },
  {
    id: 'slave-not-addressed',
    side: 'slave',
    section: '9.1',
    basis: 'family',
    summary: "A design under test gives no AACK, TA, TEA, DRTRY or data for a transaction in another slave's range.",
    needs: [],
    scope: 'bench',
    on: {},
  },
  {
    id: 'expected-value',
    side: 'slave',
    section: '9.4.3',
    basis: 'g2',
    summary: 'An operation has the result that its scenario or test states.',
    needs: [],
    scope: 'bench',
    on: {},
  },
];
