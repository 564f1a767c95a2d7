import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sampleText } from '../../vectors/test-support/sample-vector.js';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { g2bus } from './test-support/command.js';

function folderWith(files: Record<string, string>): string {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'more'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return cwd;
}

describe('g2bus vectors', { timeout: 60_000 }, () => {
  it('plays the built-in vectors from any folder', () => {
    const { status, stdout } = g2bus(['vectors'], { cwd: scratchFolder() });
    expect(stdout).toMatch(/\n\d+ vectors \(\d+ legal, \d+ illegal; \d+ played on the model\): all passed\n$/);
    expect(status).toBe(0);
  });

  it('exits with 1 when a vector of a folder fails, and says why in JSON', () => {
    const cwd = folderWith({ 'good.json5': sampleText(), 'more/bad.json5': sampleText({ ta_n: '1.0.1' }) });
    const { status, stdout } = g2bus(['vectors', '.', '--json'], { cwd });
    const bad = { name: 'bad', ok: false, violations: [{ rule: 'ta-outside-tenure', cycle: 3 }] };
    expect(JSON.parse(stdout)).toMatchObject({ format: 1, ok: false, vectors: [{ name: 'good', ok: true }, bad] });
    expect(status).toBe(1);
  });

  it('keeps a title as text on the terminal and in the drawing', () => {
    const cwd = folderWith({ 'a.json5': sampleText({}, { title: '<i>\u001b[2J' }) });
    expect(g2bus(['vectors', 'a.json5', '--svg', 'out'], { cwd }).stdout).toContain('<i>\\x1b[2J');
    expect(readFileSync(join(cwd, 'out', 'a.svg'), 'utf8')).toContain('&lt;i&gt; [2J');
  });

  it('writes a VCD in which g2bus check finds the same fault', () => {
    const cwd = scratchFolder();
    g2bus(['vectors', 'aack-too-long', '--vcd', 'out'], { cwd });
    expect(readdirSync(join(cwd, 'out'))).toEqual(expect.arrayContaining(['aack-too-long.vcd', 'aack-too-long.gtkw']));
    const { violations } = JSON.parse(g2bus(['check', 'out/aack-too-long.vcd', '--json'], { cwd }).stdout);
    expect(violations).toMatchObject([{ rule: 'aack-too-long', cycle: 3, time: 350 }]);
  });

  it.each([
    [['missing.json5'], 'Cannot read missing.json5: there is no such file'],
    [['dbb-hled'], 'did you mean "dbb-held"?'],
    [['typo.json5'], 'typo.json5:15:1: signal[13]: "tea" is no bus wire'],
    [['a.json5', 'more/a.json5', '--svg', 'out'], 'would be written to the same file'],
  ])('exits with 2 for %j', (args, message) => {
    const cwd = folderWith({
      'a.json5': sampleText(),
      'more/a.json5': sampleText(),
      'typo.json5': sampleText({ tea: '1....' }),
    });
    expect(g2bus(['vectors', ...args], { cwd })).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});
