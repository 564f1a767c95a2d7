import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { drawWaveform } from './waveform.js';

describe('a text waveform', () => {
  it('draws levels, edges, x, z and labels under their cycles, and points at the marked one', () => {
    const rows = [
      { name: 'ts_n', values: [...'101xz'] },
      { name: 'a', values: ['z', '00001000', '00001000', '0', undefined], bus: true },
    ];
    expect(drawWaveform({ firstCycle: 8, rows, markedCycle: 10 })).toEqual([
      'cycle   8   9    10   11  12',
      'ts_n   ‾‾‾‾\\____/‾‾‾‾xxxx----',
      'a      ----<00001000><0=>....',
      '                ^^^^^',
    ]);
  });

  it('points at the cycles that one row marks', () => {
    const rows = [
      { name: 'ta expected', values: ['1', '0', undefined] },
      { name: 'ta actual', values: ['1', '1', '0'], marks: [6] },
    ];
    expect(drawWaveform({ firstCycle: 5, rows })).toEqual([
      'cycle         5   6   7',
      'ta expected  ‾‾‾‾\\___....',
      'ta actual    ‾‾‾‾‾‾‾‾\\___',
      '                 ^^^^',
    ]);
  });

  it('highlights the marked column and nothing else', () => {
    const lines = drawWaveform(
      { rows: [{ name: 'q', values: [...'101'] }], markedCycle: 1 },
      { highlight: (text) => `[${text}]` },
    );
    expect(lines[1]).toBe('q      ‾‾‾‾[\\___]/‾‾‾');
  });

  it('keeps every cycle and every label whole when it breaks at a width', () => {
    fc.assert(
      fc.property(fc.array(fc.stringMatching(/^[a-f]{1,12}$/), { minLength: 1, maxLength: 40 }), (values) => {
        const lines = drawWaveform({ rows: [{ name: 'd', values, bus: true }] }, { width: 40 });
        const cycles = lines.filter((line) => line.startsWith('cycle')).flatMap((line) => line.match(/\d+/g));
        expect(cycles).toEqual(values.map((_, n) => `${n}`));
        expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(40);
        for (const value of values) expect(lines.join('\n')).toContain(`<${value}`);
      }),
      { seed: 1 },
    );
  });

  it('spells out control characters in names and labels', () => {
    const lines = drawWaveform({ rows: [{ name: 'a\x1b[2J', values: ['b\nc'] }] });
    expect(lines[1]).toBe('a\\x1b[2J  <b\\x0ac>');
  });
});
