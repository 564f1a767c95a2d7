import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { jsonReport } from '../report/json.js';
import { findingsWith } from '../report/test-support/findings.js';
import { mergeIntoFile } from './merge-coverage.js';
import { g2bus } from './test-support/command.js';

const run = { runs: 1, bins: { 'size.1': 1, 'size.2': 0, 'drtry.held': 0 } };

describe('a coverage file', { timeout: 60_000 }, () => {
  it('adds up its runs and merges with a JSON report of another mode', async () => {
    const cwd = scratchFolder();
    await mergeIntoFile(join(cwd, 'new', 'a.json'), run);
    await mergeIntoFile(join(cwd, 'new', 'a.json'), run);
    expect(readdirSync(join(cwd, 'new'))).toEqual(['a.json']);
    writeFileSync(join(cwd, 'report.json'), `\ufeff${JSON.stringify(jsonReport(findingsWith([])))}`, 'utf16le');
    expect(JSON.parse(g2bus(['coverage', 'new/a.json', 'report.json', '--json'], { cwd }).stdout)).toEqual({
      format: 1,
      runs: 3,
      hit: 2,
      total: 4,
      missed: ['size.2', 'drtry.held'],
      bins: { 'size.1': 7, 'size.2': 0, 'drtry.held': 0, 'type.read': 9 },
    });
    expect(g2bus(['coverage', 'new/a.json', 'report.json'], { cwd }).stdout).toBe(
      'group  hit  missed\nsize   1/2  2\ndrtry  0/1  held\ntype   1/1\n\nCoverage: 2 of 4 bins (50%) in 3 runs\n',
    );
  });

  it.each([
    ['{ "name": "a package" }', /holds no coverage/],
    ['{ "format": 2, "bins": {} }', /format/],
    ['{ "bins": { "a": -1 } }', /bins\.a/],
    ['$timescale 1ns $end', /a\.json:1:1/],
    [JSON.stringify(findingsWith([]).report), /would overwrite a report/],
  ])('is not written over %s', async (text, cause) => {
    const path = join(scratchFolder(), 'a.json');
    writeFileSync(path, text);
    await expect(mergeIntoFile(path, run)).rejects.toThrow(cause);
    expect(readFileSync(path, 'utf8')).toBe(text);
  });

  it("waits for another job's lock, and breaks it once it is stale", async () => {
    const folder = scratchFolder();
    const lock = join(folder, 'a.json.g2bus-lock');
    mkdirSync(lock);
    const merging = mergeIntoFile(join(folder, 'a.json'), run);
    await sleep(50);
    expect(readdirSync(folder)).not.toContain('a.json');
    utimesSync(lock, 0, 0);
    await merging;
    expect(readdirSync(folder)).toEqual(['a.json']);
  });

  it('is refused by name when it is missing or empty', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'empty.json'), '');
    for (const name of ['empty.json', 'absent.json']) {
      expect(g2bus(['coverage', name], { cwd })).toEqual({
        status: 2,
        stdout: '',
        stderr: expect.stringContaining(name),
      });
    }
  });
});
