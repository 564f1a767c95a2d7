import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import { lacksTool } from '../../../waves/test-support/environment.js';
import { compile, newProject, pack, USER_ENV } from './test-support/consumer.js';

const PROGRAM = `import { Bench } from 'g2bus';
const bench = new Bench({ bus: 32, vcd: 'out/retry.vcd' });
bench.memory.next({ waitStates: 2, drtry: 1 });
await bench.core.store(0x1000, 4, 0xdeadbeef);
const value: number = await bench.core.load(0x1000, 4);
console.log(value.toString(16), (await bench.finish()).counts.drtry);
`;
const SLOW = 600_000;

let folder = '';
let packed = { tarball: '', files: [] };
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'g2bus package '));
  packed = pack(folder);
}, SLOW);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe('the tarball', () => {
  it('leaves out tests and the tools of development', () => {
    expect(
      packed.files.filter((path) => /\.test\.|test-support|\/(perf|project|trust)\/|testbench\/docs\//.test(path)),
    ).toEqual([]);
  });

  it('satisfies publint', async () => {
    expect((await publint({ pkgDir: packagePath(), pack: false, strict: true, level: 'warning' })).messages).toEqual(
      [],
    );
  });
});

describe.each([
  ['the tarball, with no install script run', () => ['--ignore-scripts', packed.tarball]],
  ...(existsSync(packagePath('.git')) ? [['a git URL', () => [`git+${pathToFileURL(packagePath())}`]]] : []),
])('installed from %s', (name, source) => {
  let cwd = '';
  const run = (program, ...args) => execFileSync(program, args, { cwd, env: USER_ENV, encoding: 'utf8' });
  const g2bus = (...args) => run(join(cwd, 'node_modules', '.bin', 'g2bus'), ...args);
  beforeAll(() => {
    cwd = newProject(join(folder, name.replace(/\W/g, '')), ...source());
  }, SLOW);

  it(
    'runs the demo, checks its waveform, and plays the vectors',
    () => {
      expect(g2bus('run')).toContain('PASS');
      expect(g2bus('check', 'out/demo.vcd', '--html', 'out/demo.html')).toContain('PASS');
      expect(g2bus('vectors')).toMatch(/^ok +figure-9-22-dbwo/m);
      expect(g2bus('run', '--random', '100', '--seeds', '1..2')).toContain('PASS');
    },
    SLOW,
  );

  it(
    'is imported with its types',
    () => {
      writeFileSync(join(cwd, 'main.ts'), PROGRAM);
      compile(cwd, ['main.ts']);
      expect(run(process.execPath, 'main.js')).toBe('deadbeef 1\n');
    },
    SLOW,
  );

  it.skipIf(lacksTool('iverilog', 'verilator')).each(['icarus', 'verilator'])(
    'co-simulates the example on %s',
    (simulator) => {
      const files = ['g2_system.v', 'g2_arbiter.v', 'g2_sram.v'].map(
        (file) => `node_modules/g2bus/testbench/examples/${file}`,
      );
      expect(
        g2bus('cosim', ...files, '--top', 'g2_system', '--sim', simulator, '--memory', '0:4K', '--random', '200'),
      ).toContain('PASS');
    },
    SLOW,
  );
});
