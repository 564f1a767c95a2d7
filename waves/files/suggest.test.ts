import { expect, it } from 'vitest';
import { suggest } from './suggest.js';

const names = ['ts_n', 'ta_n', 'a', 'aack_n', 'core_artry_out', 'ta-outside-tenure'];

it.each([
  ['TS', 'ts_n'],
  ['akc_n', undefined],
  ['aakc_n', 'aack_n'],
  ['core_artry', 'core_artry_out'],
  ['ta_outside_tenure', 'ta-outside-tenure'],
  ['q', undefined],
  ['banana', undefined],
])('suggests for %s: %s', (word, near) => {
  expect(suggest(word, names)).toBe(near);
});
