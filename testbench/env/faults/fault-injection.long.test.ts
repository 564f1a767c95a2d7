import { describe, it } from 'vitest';
import { ALL_MODES } from '../../../model/protocol/mode.js';
import { INJECTABLE_RULES } from './catalogue.js';
import { expectReportedAlone } from './test-support/inject.js';

const SEEDS = Number(process.env.G2BUS_FAULT_SEEDS ?? ALL_MODES.length);

// The short suite has seed 1.
describe('injected into random traffic in every mode, it alone fires, in the cycle that is due', () => {
  it.each(INJECTABLE_RULES)('%s', { timeout: 20_000 * SEEDS }, async (rule) => {
    for (let seed = 2; seed <= SEEDS; seed++) await expectReportedAlone(rule, seed);
  });
});
