import { expect, it } from 'vitest';
import { PINS } from '../../../model/signals/pin-table.js';
import { packagePath } from '../../../waves/files/package-path.js';
import { readTextFile } from '../../../waves/files/text-file.js';
import { RULES } from '../../check/rules/catalogue.js';
import { generatedFiles } from './generated.js';

const files = generatedFiles();

it.each(Object.keys(files))('%s is up to date (if not: npm run docs)', (path) => {
  expect(readTextFile(packagePath(path))).toBe(files[path]);
});

it('the references have a row for every rule and every pin', () => {
  const named = (page: string) => [...page.matchAll(/^\| `([\w-]+)/gm)].map((match) => match[1]);
  expect(named(files['docs/rules.md'])).toEqual(expect.arrayContaining(RULES.map(({ id }) => id)));
  expect(named(files['docs/pins.md'])).toEqual(expect.arrayContaining(PINS.map(({ name }) => name)));
});
