import { describe, expect, it } from 'vitest';
import { InputError } from '../waves/files/input-error.js';
import { bitsOf } from './bits.js';
import { findVectorFiles } from './library.js';
import { READ_OPERATION, sampleVector } from './test-support/sample-vector.js';
import { parseVector } from './vector.js';

describe('a label', () => {
  it.each([
    ['0x1f', 8, '00011111'],
    ['0X0_1F', 5, '11111'],
    ['0b101', 4, '0101'],
    ['010', 3, '010'],
    ['10', 2, '10'],
    ['10', 4, '1010'],
    ['0xaxz', 12, '1010xxxxzzzz'],
    ['rwitm', 5, '01110'],
    ['Fill', 5, '01110'],
  ])('%s on %i bits is %s', (label, width, bits) => {
    expect(bitsOf({ label }, width, { Fill: 'rwitm' }, true)).toBe(bits);
  });
});

describe('a vector file', () => {
  it('splits the 64-bit data row into DH and DL', () => {
    const { rows } = sampleVector();
    expect([rows.get('dh')?.values[2], rows.get('dl')?.values[2]]).toEqual(['0001'.repeat(8), '0010'.repeat(8)]);
  });

  it('may have remarks in brackets', () => {
    expect(sampleVector({ '(phase)': { wave: '=|=', data: 'a b' } }).rows.has('(phase)')).toBe(false);
  });

  const core = { core: {} };
  it.each([
    [
      { aakc_n: '1....' },
      {},
      'read.json5:15:1: signal[13]: "aakc_n" is no bus wire and no core pin; did you mean "aack_n"?',
    ],
    [{ '': '1....' }, {}, '"" is no bus wire'],
    [{ tea_n: '' }, {}, 'tea_n has no wave'],
    [{ bg0_n: '01..' }, {}, 'bg0_n lasts 4 cycles and other rows 5'],
    [{ sysclk: '01010' }, {}, 'write its wave as p and dots'],
    [{ dh: 'z....' }, {}, 'dh is in two rows'],
    [{ core_ta: '1.01.' }, {}, 'core_ta and ta_n are one wire'],
    [{ tt: { wave: 'z=.z.', data: 'raed' } }, {}, '"raed" is no value; did you mean "read"?'],
    [{ a: { wave: 'z=.z.', data: 'constructor' } }, {}, '"constructor" is no value'],
    [{ tsiz: { wave: 'z=.z.', data: '8' } }, {}, '"8" does not fit in 3 bits'],
    [{}, { bus: 32 }, 'this row has 64 bits and the bus 32'],
    [{ core_rsrv: '1....' }, {}, 'nothing compares core_rsrv'],
    [{ core_rsrv: 'x....' }, core, 'it is never compared'],
    [{ core_ts_out: 'z.01z' }, core, 'core_ts_out and ts_n differ in character 3'],
    [{ abb_n: { wave: 'z.0...1z..', period: 0.5 } }, core, 'half cycles are compared only on the outputs'],
    [{}, { violation: { rule: 'a', cycle: 5 } }, 'violation.cycle: the diagram has cycles 0 to 4, not 5'],
    [{}, { core: { operations: [{ ...READ_OPERATION, cycle: -1 }] } }, 'operations[0].cycle: the diagram has cycles'],
    [{}, { core: { operations: [{ ...READ_OPERATION, return: 1 }] } }, 'unknown key; did you mean "returns"?'],
    [{}, { core: { registers: { HID0: ['DEC'] } } }, 'did you mean "DCE"?'],
    [{}, { format: 2 }, 'format 2 is newer'],
  ])('with rows %j and settings %j is refused', (rows, g2bus, message) => {
    expect(() => sampleVector(rows, g2bus)).toThrow(InputError);
    expect(() => sampleVector(rows, g2bus)).toThrow(message);
  });

  it('is refused when it has only a clock', () => {
    const text = "{ signal: [{ name: 'clk', wave: 'p..' }], g2bus: { title: 'a' } }";
    expect(() => parseVector(text, 'f')).toThrow('nothing would be checked');
  });
});

describe('findVectorFiles', () => {
  it('takes whole words of built-in names', () => {
    expect(findVectorFiles('figure-9-11')).toHaveLength(2);
    expect(() => findVectorFiles('figure-9-1')).toThrow('is neither a file nor a built-in vector');
  });
});
