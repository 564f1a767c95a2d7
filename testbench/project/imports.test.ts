import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../waves/files/package-path.js';

const LAYERS = ['model', 'waves', 'vectors', 'testbench'];
const isForTests = (path) => /\.test\.ts$|test-support\/|^testbench\/project\//.test(path);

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
    to: name.startsWith('.') ? posix.join(posix.dirname(from), name) : name,
  })),
);
const layerOf = (path) => LAYERS.indexOf(path.split('/')[0]);
const source = imports.filter(({ from }) => !isForTests(from));

describe('imports', () => {
  it('are found', () => {
    expect(imports).toContainEqual({ from: 'model/core.ts', to: 'model/machine.js' });
    expect(imports).toContainEqual({ from: 'testbench/cli/commands/run.ts', to: 'testbench/cli/run.js' });
  });

  it('point down the layers only', () => {
    expect(imports.filter(({ from, to }) => layerOf(to) > layerOf(from))).toEqual([]);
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
