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
import { afterAll, beforeAll, expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import { lacksTool } from '../../../waves/test-support/environment.js';
import { newProject, pack } from '../../dev/package/test-support/consumer.js';

const ADDRESS_DIAGRAM = "{ signal: [{ name: 'ts_n', wave: '101' }, { name: 'a', wave: 'x=.', data: '0x1000' }] }";

const NODE_FOR_VITEST_5 = 24;

/** Vitest 4 is the checkout's own. Vitest 5 is installed, with a Node that it runs on. Returns that Node. */
function install(project: string, version: number): string {
  if (version === 5) {
    const hasNode = Number.parseInt(process.versions.node, 10) >= NODE_FOR_VITEST_5;
    const packages = [
      'vitest@5',
      `@types/node@${NODE_FOR_VITEST_5}`,
      ...(hasNode ? [] : [`node@${NODE_FOR_VITEST_5}`]),
    ];
    newProject(project, pack(project).tarball, ...packages);
    return hasNode ? process.execPath : join(project, 'node_modules', '.bin', 'node');
  }
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(packagePath(), join(project, 'node_modules', 'g2bus'));
  for (const name of ['vitest', '@types'])
    symlinkSync(packagePath('node_modules', name), join(project, 'node_modules', name));
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  return process.execPath;
}

/** The tests of a user's suites, run in a project of their own. */
export function inRealVitest(version: number): void {
  let project: string;
  let files: { name: string; message: string; assertionResults: typeof results }[];
  let results: { title: string; status: string; ancestorTitles: string[]; failureMessages: string[] }[];
  let printed: string;

  const run = (node: string, script: string, args: string) =>
    spawnSync(node, [script, ...args.split(' ')], {
      cwd: project,
      encoding: 'utf8',
      env: { PATH: process.env.PATH, NO_COLOR: '1' },
    });

  beforeAll(() => {
    project = mkdtempSync(join(tmpdir(), 'g2bus-test-'));
    const node = install(project, version);
    for (const name of ['user', 'plain', 'vitest4'])
      copyFileSync(
        packagePath('testbench', 'vitest', 'test-support', `${name}.suite.ts`),
        join(project, `${name}.test.ts`),
      );
    writeFileSync(join(project, 'address.json5'), ADDRESS_DIAGRAM);
    const { stdout, stderr } = run(
      node,
      'node_modules/vitest/vitest.mjs',
      'run --testTimeout 60000 --reporter default --reporter json --outputFile results.json',
    );
    expect(stdout, stderr).toContain(`v${version}.`);
    printed = stderr;
    files = JSON.parse(readFileSync(join(project, 'results.json'), 'utf8')).testResults;
    results = files.flatMap(({ assertionResults }) => assertionResults);
  }, 480_000);
  afterAll(() => rmSync(project, { recursive: true, force: true }));

  const inSuite = (name: string) => results.filter(({ ancestorTitles }) => ancestorTitles[0] === name);

  it('the tests that should pass do', () => {
    expect(inSuite('passing').flatMap(({ failureMessages }) => failureMessages)).toEqual([]);
    expect(inSuite('passing').map(({ status }) => status)).toEqual(Array(8).fill('passed'));
    expect(printed).not.toContain('Unhandled');
  });

  it.each([
    ['an unnoticed violation', /1 error on the 60x bus\nerror ta-outside-tenure.*ta_n +‾+\\_+\//s],
    ['a violation in a second bench', /error ta-outside-tenure/],
    ['another rule than the expected one', /1 error on the 60x bus\nerror aack-outside-tenure/],
    ['work that never ends', /error (aack|ta)-missing/],
    ['a wrong value', /expected 1 to be 2/],
    ['a bench of its own that is never finished', /never finished.*ta-outside-tenure/s],
    ['never finished', /never finished.*ta-outside-tenure.*plain\.test\.ts/s],
    ['a swallowed assertion', /swallowed it: expected \+0 to be 99/],
    ['a rule that held', /Expected a violation of ta-outside-tenure\. No rule was broken/],
    ['a wrong diagram', /does not match the diagram.*tea_n expected.*tea_n actual/s],
  ])('%s fails its test, with one message', (title, message) => {
    expect(results.find((result) => result.title === title)).toMatchObject({
      status: 'failed',
      failureMessages: [expect.stringMatching(message)],
    });
  });

  it('warns of a pending wait and of an unused response, with the name of the test', () => {
    expect(printed).toMatch(/g2bus warning in .* a pending wait .*: The wait for the next exception event/);
    expect(printed).toMatch(/g2bus warning in .* a pending wait .*: A scripted response was never used/);
    expect(printed).toMatch(/g2bus warning in .* never used: A scripted response was never used/);
    expect(printed.match(/g2bus warning/g)).toHaveLength(3);
  });

  it('judges a bench that tests share after the last afterAll', () => {
    expect(inSuite('without the fixture').map(({ status }) => status)).toEqual(['failed', 'passed', 'passed']);
    expect(files.find(({ name }) => name.endsWith('plain.test.ts')).message).toContain('never finished');
    expect(printed).toMatch(/plain\.test\.ts:12:/);
    expect(printed).not.toMatch(/plain\.test\.ts:13:/);
  });

  it('has `bench` on vitest 4, and names `g2` on vitest 5', () => {
    const { failureMessages } = results.find(({ title }) => title === 'the old name');
    expect(failureMessages).toHaveLength(version === 4 ? 0 : 1);
    expect(printed.includes('the fixture of g2bus is `g2`')).toBe(version === 5);
  });

  it('only the failed tests keep their waveforms, and their messages say where', () => {
    const folders = readdirSync(join(project, 'out', 'waves')).filter((name) => name.startsWith('user-'));
    expect(folders.map((name) => name.split('.')[0]).sort()).toEqual(
      inSuite('failing')
        .filter(({ title }) => !title.includes('of its own'))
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
    const { stdout, status } = run(
      process.execPath,
      packagePath('node_modules', 'typescript', 'bin', 'tsc'),
      `--noEmit --strict --skipLibCheck --module nodenext user.test.ts${version === 4 ? ' vitest4.test.ts' : ''}`,
    );
    expect([stdout, status]).toEqual(['', 0]);
  });
}
