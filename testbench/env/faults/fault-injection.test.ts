import { describe, expect, it } from 'vitest';
import { RULES } from '../../check/rules/catalogue.js';
import { INJECTABLE_RULES, NOT_INJECTABLE } from './catalogue.js';
import { expectReportedAlone } from './test-support/inject.js';

it('has a fault for every rule, or the reason why no reference part can break it', () => {
  const listed = [...INJECTABLE_RULES, ...Object.values(NOT_INJECTABLE).flat()];
  expect(listed.toSorted()).toEqual(RULES.map(({ id }) => id).toSorted());
});

describe('injected into random traffic, it alone fires, in the cycle that is due', () => {
  it.each(INJECTABLE_RULES)('%s', (rule) => expectReportedAlone(rule, 1));
});
