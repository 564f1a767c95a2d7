import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { lacksTool } from '../../../waves/test-support/environment.js';
import { compile, newProject, pack, USER_ENV } from '../package/test-support/consumer.js';
import { PAGES, textOf } from './test-support/pages.js';

// A page's blocks run in order in one empty folder where the package is installed. `sh` is a user's shell, with
// `exit=N` if it is meant to fail; `ts` is a module, or a vitest file; `file=NAME` writes a block to that file.
// `bash` is for commands in a checkout, which CI and the benchmarks run.
const TOOLS = [
  [/icarus|iverilog|cosim\b/, 'iverilog'],
  [/verilator/, 'verilator'],
  [/ghdl/, 'ghdl'],
  [/fst/, 'vcd2fst'],
];
const SLOW = 600_000;

const isRunnable = ({ language }) => language === 'sh' || language === 'ts';

function blocksOf(page) {
  return [...textOf(page).matchAll(/^```(\w+)(.*)\n([\s\S]*?)^```$/gm)].map(([, language, info, code], index) => ({
    language,
    code,
    file:
      /file=(\S+)/.exec(info)?.[1] ??
      (language === 'ts' ? `example-${index}${/from '(g2bus\/)?vitest'/.test(code) ? '.test' : ''}.ts` : undefined),
    exit: Number(/exit=(\d+)/.exec(info)?.[1] ?? 0),
  }));
}

let folder = '';
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'g2bus-manual-'));
  const { devDependencies } = JSON.parse(textOf('package.json'));
  newProject(join(folder, 'installed'), pack(folder).tarball, `vitest@${devDependencies.vitest}`);
}, SLOW);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function runBlock({ language, code, file, exit }, cwd) {
  if (file) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), code);
  }
  if (language !== 'ts' && language !== 'sh') return;
  const isTest = file?.endsWith('.test.ts');
  if (language === 'ts') compile(cwd, [file], '--skipLibCheck', ...(isTest ? ['--noEmit'] : []));
  const script =
    language === 'sh'
      ? code
      : isTest
        ? `npx vitest run --testTimeout ${SLOW} ${file}`
        : `node ${file.replace(/ts$/, 'js')}`;
  // GTKWave needs a screen and a person, so its stand-in only checks that its files are there.
  const prelude = 'set -eo pipefail; gtkwave() { ls "$@"; }';
  const { status, stdout, stderr } = spawnSync('bash', ['-c', `${prelude}\n${script}`], {
    cwd,
    env: USER_ENV,
    encoding: 'utf8',
  });
  expect(status, `${code}\n${stdout}\n${stderr}`).toBe(exit);
}

describe.each(PAGES.filter((page) => blocksOf(page).some(isRunnable)))('%s', (page) => {
  const blocks = blocksOf(page);
  const runnable = blocks.filter(isRunnable);
  const tools = TOOLS.flatMap(([use, tool]) => (runnable.some(({ code }) => use.test(code)) ? [tool] : []));

  it.skipIf(lacksTool(...tools))(
    'has examples that work as they stand',
    () => {
      const cwd = join(folder, page.replace(/\W/g, '-'));
      mkdirSync(cwd);
      for (const name of ['node_modules', 'package.json'])
        symlinkSync(join(folder, 'installed', name), join(cwd, name));
      for (const block of blocks) runBlock(block, cwd);
    },
    SLOW,
  );
});
