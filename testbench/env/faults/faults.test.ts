import { describe, expect, it } from 'vitest';
import { ALL_MODES } from '../../../model/protocol/mode.js';
import { RULES } from '../../check/rules/catalogue.js';
import { INJECTABLE_RULES, NOT_INJECTABLE } from './catalogue.js';
import { injectIntoTraffic } from './test-support/inject.js';

const SEEDS = Number(process.env.G2BUS_FAULT_SEEDS ?? ALL_MODES.length);

it('has a fault for every rule, or the reason why no reference part can break it', () => {
  const listed = [...INJECTABLE_RULES, ...Object.values(NOT_INJECTABLE).flat()];
  expect(listed.toSorted()).toEqual(RULES.map(({ id }) => id).toSorted());
});

describe('injected into random traffic, it alone fires, in the cycle that is due', () => {
  it.each(INJECTABLE_RULES)('%s', { timeout: 20_000 * SEEDS }, async (rule) => {
    const { modes } = RULES.find(({ id }) => id === rule);
    const fitting = ALL_MODES.filter((mode) => modes?.(mode) ?? true);
    for (let seed = 1; seed <= SEEDS; seed++) {
      const { seen, due } = await injectIntoTraffic(rule, fitting[seed % fitting.length], seed);
      expect(seen, `seed ${seed}`).toEqual([`${rule} in ${due}`]);
    }
  });
});
