import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../waves/files/package-path.js';
import { drawVector } from './drawing.js';
import { builtInVectorFiles } from './library.js';
import { readVector } from './vector.js';

const primer = readFileSync(packagePath('docs', 'primer.md'), 'utf8');
const shown = [...primer.matchAll(/\(figures\/([\w-]+)\.svg\)/g)].map((match) => match[1]);
const fileOf = (name: string) => builtInVectorFiles().find((file) => file.endsWith(`${name}.json5`));

it.each(shown)("the primer's figure %s is its vector, freshly drawn", (name) => {
  const stored = readFileSync(packagePath('docs', 'figures', `${name}.svg`), 'utf8').replaceAll('\r\n', '\n');
  const isFresh = stored === drawVector(readVector(fileOf(name)!));
  expect(isFresh, `stale: run npx g2bus vectors ${name} --svg docs/figures`).toBe(true);
});

it('no drawn vector is left over in the docs', () => {
  const drawn = readdirSync(packagePath('docs', 'figures')).map((file) => file.replace(/\.svg$/, ''));
  expect(shown.length).toBeGreaterThan(0);
  expect(drawn.filter(fileOf).sort()).toEqual(shown.toSorted());
});
