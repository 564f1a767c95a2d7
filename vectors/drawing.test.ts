import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { runInNewContext } from 'node:vm';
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

it('WaveDrom itself draws every built-in file, read as its editor reads it', { timeout: 60_000 }, () => {
  const { renderAny, waveSkin, onml } = createRequire(import.meta.url)('wavedrom');
  for (const file of builtInVectorFiles()) {
    const source = runInNewContext(`(${readFileSync(file, 'utf8')})`);
    expect(onml.stringify(renderAny(0, source, waveSkin, true)), file).toContain('>sysclk<');
  }
});

it('no drawn vector is left over in the docs', () => {
  const drawn = readdirSync(packagePath('docs', 'figures')).map((file) => file.replace(/\.svg$/, ''));
  expect(shown.length).toBeGreaterThan(0);
  expect(drawn.filter(fileOf).sort()).toEqual(shown.toSorted());
});
