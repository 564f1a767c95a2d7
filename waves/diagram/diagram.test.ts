import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { renderSvg } from './svg.js';
import { clockWave, readWave, type WaveValue, writeWave } from './wave.js';

describe('waves', () => {
  it('writes repeats as dots and labels as boxes', () => {
    const row = writeWave('a', ['z', { label: 'A' }, { label: 'A' }, { label: 'B' }, '0', '0']);
    expect(row).toEqual({ name: 'a', wave: 'z=.=0.', data: ['A', 'B'] });
  });

  it('reads back whatever it writes', () => {
    const value = fc.oneof(fc.constantFrom<WaveValue>('0', '1', 'x', 'z'), fc.record({ label: fc.string() }));
    const roundTrip = (values: WaveValue[]) => {
      expect(readWave(writeWave('a', values)).map(([, second]) => second)).toEqual(values);
    };
    fc.assert(fc.property(fc.array(value), roundTrip), { seed: 1 });
  });

  it('reads half cycles and long periods', () => {
    expect(readWave({ wave: '0.1z', period: 0.5 }).join(' ')).toBe('0,0 1,z');
    expect(readWave({ wave: 'lh', period: 2 }).join(' ')).toBe('0,0 0,0 1,1 1,1');
  });

  it.each([
    [{ wave: '.1' }, 'start with a value'],
    [{ wave: '1|0' }, 'character 2 of the wave, "|", is no value'],
    [{ wave: '==', data: 'a' }, '2 data boxes and "data" has 1 labels'],
    [{ wave: '=', data: 'a b' }, '1 data boxes and "data" has 2 labels'],
    [{ wave: '010', period: 0.5 }, 'ends in the middle of a cycle'],
    [{ wave: '01', period: 0.3 }, 'multiple of 0.5'],
    [{ wave: '01', phase: 0.5 }, 'a phase moves values off the clock'],
  ])('refuses %j', (row, message) => {
    expect(() => readWave(row)).toThrow(message);
  });
});

describe('renderSvg', () => {
  it('keeps every name, label and caption as text', () => {
    const text = '<b>&"</text>\u0001';
    const svg = renderSvg({
      signal: [[text, { name: text, wave: '=.', data: [text], node: 'ab' }]],
      head: { text },
      foot: { text },
      edge: [`a<->b ${text}`],
    });
    expect(svg.split('&lt;b&gt;&amp;&quot;&lt;/text&gt; ')).toHaveLength(7);
  });

  it('defines the shapes that it uses and no others, whatever was drawn before', () => {
    renderSvg({ signal: [{ wave: '0' }] });
    const svg = renderSvg({ signal: [clockWave('clk', 3), { wave: 'z=x', data: 'a' }] });
    const used = new Set([...svg.matchAll(/href="#([^"]+)"/g)].map((match) => match[1]));
    const defined = [...svg.split('</defs>')[0].matchAll(/<g id="([^"]+)"/g)].map((match) => match[1]);
    expect(new Set(defined)).toEqual(used);
  });

  it('tints a column', () => {
    const svg = renderSvg({ signal: [clockWave('clk', 4)], config: { hscale: 2 } }, { highlight: [2] });
    expect(svg).toContain('<rect x="160" width="80" height="30" fill="#f60000"');
  });
});
