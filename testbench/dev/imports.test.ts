import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../waves/files/package-path.js';

const LAYERS = ['model', 'waves', 'vectors', 'testbench'];
/** Imports point down each list. Folders in one entry do not import each other. */
const ORDERS = {
  testbench: ['dev', 'cli vitest examples', 'cosim', 'trace', 'stimulus', 'env', 'agents report', 'check'],
  model: ['cpu program', 'mmu', 'memory', 'cache', 'bus', 'sideband', 'protocol', 'signals'],
};
const isForTests = (path) => /\.test\.ts$|test-support\/|^testbench\/dev\/build\//.test(path);

/** Every import of every file; a relative one as a path from the root. */
const imports = LAYERS.flatMap((layer) =>
  readdirSync(packagePath(layer), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => posix.join(layer, name.replaceAll('\\', '/'))),
).flatMap((from) =>
  [
    ...readFileSync(packagePath(from), 'utf8').matchAll(
      /(?:^(?:import|export|\}) (?:[^'\n]* )?from |\bimport\(|^import )'([^']+)'/gm,
    ),
  ].map(([, name]) => ({
    from,
    to: name.startsWith('.') ? posix.join(posix.dirname(from), name).replace(/\.js$/, '.ts') : name,
  })),
);
const layerOf = (path) => LAYERS.indexOf(path.split('/')[0]);
const source = imports.filter(({ from }) => !isForTests(from));

/** Where two paths part: the file or the folder, on each side, that stands in their common folder. */
function siblings({ from, to }) {
  const [a, b] = [from.split('/'), to.split('/')];
  const depth = a.findIndex((part, n) => part !== b[n]) + 1;
  return [a.slice(0, depth).join('/'), b.slice(0, depth).join('/')];
}

/** The imports between files and folders that lie on a circle. */
function circles(edges) {
  const targets = new Map();
  for (const [from, to] of edges.map(siblings)) targets.set(from, (targets.get(from) ?? new Set()).add(to));
  const reaches = (start, goal) => {
    const seen = new Set([start]);
    for (const each of seen) for (const next of targets.get(each) ?? []) seen.add(next);
    return seen.has(goal);
  };
  return [...targets].flatMap(([from, all]) =>
    [...all].filter((to) => reaches(to, from)).map((to) => `${from} > ${to}`),
  );
}

describe('imports', () => {
  it('are found', () => {
    expect(imports).toContainEqual({ from: 'model/core.ts', to: 'model/reset-domain.ts' });
    expect(imports).toContainEqual({ from: 'testbench/cli/commands/run.ts', to: 'testbench/cli/run.ts' });
  });

  it('point down the layers only', () => {
    expect(source.filter(({ from, to }) => layerOf(to) > layerOf(from))).toEqual([]);
  });

  it.each(Object.entries(ORDERS))('point down the folders of %s', (layer, order) => {
    const rankOf = (path) => order.findIndex((entry) => entry.split(' ').some((name) => path === `${layer}/${name}`));
    const folders = readdirSync(packagePath(layer), { withFileTypes: true }).filter((entry) => entry.isDirectory());
    expect(
      folders.map(({ name }) => name).filter((name) => name !== 'test-support' && rankOf(`${layer}/${name}`) < 0),
    ).toEqual([]);
    const upward = source.filter((edge) => {
      const [from, to] = siblings(edge).map(rankOf);
      return to >= 0 && to <= from;
    });
    expect(upward).toEqual([]);
  });

  it('make no circle, of files or of folders, at any depth', () => {
    const circle = [
      { from: 'a/b/x.ts', to: 'a/y.ts' },
      { from: 'a/y.ts', to: 'a/b/z.ts' },
    ];
    expect(circles(circle)).toEqual(['a/b > a/y.ts', 'a/y.ts > a/b']);
    expect(circles(source.filter(({ to }) => layerOf(to) >= 0))).toEqual([]);
  });

  it('keep the model free of Node and of packages', () => {
    expect(source.filter(({ from, to }) => from.startsWith('model/') && !to.startsWith('model/'))).toEqual([]);
  });

  it('keep the waveform code ignorant of the protocol', () => {
    expect(source.filter(({ from, to }) => from.startsWith('waves/') && /^model\/(?!signals\/wires)/.test(to))).toEqual(
      [],
    );
  });

  it("give the checker the model's tables and none of its state machines", () => {
    const forbidden = /^(model\/(?!signals\/|protocol\/|fifo)|testbench\/(?!check\/))/;
    expect(source.filter(({ from, to }) => from.startsWith('testbench/check/') && forbidden.test(to))).toEqual([]);
  });

  it('keep test code and development packages out of the source', () => {
    const { dependencies } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
    const allowed = (from, to) =>
      to.startsWith('node:') ||
      to.split('/')[0] in dependencies ||
      (to === 'vitest' && from.startsWith('testbench/vitest/'));
    expect(source.filter(({ from, to }) => (layerOf(to) < 0 ? !allowed(from, to) : isForTests(to)))).toEqual([]);
  });
});
