import { describe, expect, it } from 'vitest';
import { builtInVectorFiles } from '../../../vectors/library.js';
import { readVector } from '../../../vectors/vector.js';
import { RULES } from '../../check/rules/catalogue.js';
import { playVector } from './play.js';

const legal = builtInVectorFiles('legal').map(readVector);
const illegal = builtInVectorFiles('illegal').map(readVector);

describe.each([
  ['legal', legal],
  ['illegal', illegal],
])('the %s vector', (kind, vectors) => {
  it.each(vectors.map((vector) => [vector.name, vector] as const))('%s plays as it says', async (_, vector) => {
    const result = await playVector(vector);
    expect([...result.failures, ...result.warnings].join('\n')).toBe('');
    expect(result).toMatchObject({ kind, ok: true, basis: expect.any(String), section: expect.any(String) });
  });
});

describe('the built-in vectors', () => {
  it('break every rule that the pins can show', () => {
    const broken = new Set(illegal.map(({ violation }) => violation?.rule));
    expect(RULES.filter(({ id, scope }) => scope !== 'bench' && !broken.has(id)).map(({ id }) => id)).toEqual([]);
  });

  it("play every timing figure of the manual's chapter 9 on the model", () => {
    const timingFigures = Array.from({ length: 21 }, (_, n) => `9-${n + 2}`).filter((figure) => figure !== '9-13');
    const played = legal.filter(({ core, figure }) => core && figure).map(({ figure }) => figure);
    expect(new Set(played)).toEqual(new Set(timingFigures));
  });

  it('have names that differ', () => {
    expect(new Set([...legal, ...illegal].map(({ name }) => name)).size).toBe(legal.length + illegal.length);
  });
});
