import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../waves/files/package-path.js';
import { lacksTool } from '../../waves/test-support/environment.js';

const ADDRESS_DIAGRAM = "{ signal: [{ name: 'ts_n', wave: '101' }, { name: 'a', wave: 'x=.', data: '0x1000' }] }";

/** A user's project, with the built package installed. */
function makeProject(): string {
  const project = mkdtempSync(join(tmpdir(), 'g2bus-test-'));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(packagePath(), join(project, 'node_modules', 'g2bus'));
  for (const name of ['vitest', '@types'])
    symlinkSync(packagePath('node_modules', name), join(project, 'node_modules', name));
  copyFileSync(packagePath('testbench', 'vitest', 'test-support', 'user.suite.ts'), join(project, 'user.test.ts'));
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(project, 'address.json5'), ADDRESS_DIAGRAM);
  return project;
}

describe('in a real vitest', () => {
  let project: string;
  let results: { title: string; status: string; ancestorTitles: string[]; failureMessages: string[] }[];
  let printed: string;

  const node = (script: string, args: string) =>
    spawnSync(process.execPath, [packagePath('node_modules', script), ...args.split(' ')], {
      cwd: project,
      encoding: 'utf8',
      env: { PATH: process.env.PATH, NO_COLOR: '1' },
    });

  beforeAll(() => {
    project = makeProject();
    printed = node(
      'vitest/vitest.mjs',
      'run --testTimeout 60000 --reporter default --reporter json --outputFile results.json',
    ).stderr;
    results = JSON.parse(readFileSync(join(project, 'results.json'), 'utf8')).testResults[0].assertionResults;
  }, 180_000);
  afterAll(() => rmSync(project, { recursive: true, force: true }));

  const inSuite = (name: string) => results.filter(({ ancestorTitles }) => ancestorTitles[0] === name);

  it('the tests that should pass do', () => {
    expect(inSuite('passing').flatMap(({ failureMessages }) => failureMessages)).toEqual([]);
    expect(inSuite('passing').map(({ status }) => status)).toEqual(Array(7).fill('passed'));
    expect(printed).not.toContain('Unhandled');
  });

  it.each([
    ['an unnoticed violation', /1 error on the 60x bus\nerror ta-outside-tenure.*ta_n +‾+\\_+\//s],
    ['a violation in a second bench', /error ta-outside-tenure/],
    ['another rule than the expected one', /1 error on the 60x bus\nerror aack-outside-tenure/],
    ['work that never ends', /error (aack|ta)-missing/],
    ['a wrong value', /expected 1 to be 2/],
    ['a rule that held', /Expected a violation of ta-outside-tenure\. No rule was broken/],
    ['a wrong diagram', /does not match the diagram.*tea_n expected.*tea_n actual/s],
  ])('%s fails its test, with one message', (title, message) => {
    expect(results.find((result) => result.title === title)).toMatchObject({
      status: 'failed',
      failureMessages: [expect.stringMatching(message)],
    });
  });

  it('only the failed tests keep their waveforms, and their messages say where', () => {
    const folders = readdirSync(join(project, 'out', 'waves'));
    expect(folders.map((name) => name.split('.')[0]).sort()).toEqual(
      inSuite('failing')
        .map(({ title }) => `user-${title.replaceAll(' ', '-')}`)
        .sort(),
    );
    for (const folder of folders) {
      expect(printed).toContain(join(folder, 'bench1.vcd'));
      expect(readFileSync(join(project, 'out', 'waves', folder, 'bench1.vcd'), 'utf8')).toMatch(
        /\$enddefinitions.*\n$/s,
      );
      expect(existsSync(join(project, 'out', 'waves', folder, 'bench1.gtkw'))).toBe(true);
    }
    expect(existsSync(join(project, 'kept.vcd'))).toBe(true);
  });

  it.skipIf(lacksTool('iverilog'))('the fixture drives RTL', () => {
    expect(inSuite('with RTL')).toMatchObject([{ status: 'passed', failureMessages: [] }]);
  });

  it('the fixtures and matchers have types', { timeout: 120_000 }, () => {
    const { stdout, status } = node(
      'typescript/bin/tsc',
      '--noEmit --strict --skipLibCheck --module nodenext user.test.ts',
    );
    expect([stdout, status]).toEqual(['', 0]);
  });
});
