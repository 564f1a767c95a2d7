import { describe, expect, it } from 'vitest';
import { dataParity, wordParity } from '../../../model/protocol/parity.js';
import { TT } from '../../../model/protocol/transfer-type.js';
import { checkTrace } from '../check-trace.js';
import { bitsOf, NAMES, saved, traffic, vcdText } from '../test-support/traffic.js';

const IDLE = { ...traffic().at(-1), ap: 15, dp: 255 };
const backwards = (bits) => [...bits].reverse().join('');

/** Legal transfers, one at a time, each a type, an address and a size. Lanes that are not used carry 0. */
function rowsOf(transfers) {
  const rows = transfers.flatMap(([type, a, size], n) => {
    const tenure = {
      abb_n: 0,
      a,
      ap: wordParity(a),
      tt: TT[type],
      tsiz: size === 32 ? 2 : size & 7,
      tbst_n: +(size !== 32),
    };
    const beats = Array.from({ length: Math.ceil(size / 8) }, (_, beat) => {
      const view = new DataView(new ArrayBuffer(8));
      for (let byte = 0; byte < Math.min(size, 8); byte++)
        view.setUint8((a + byte) & 7, 1 + ((37 * n + 11 * beat + 7 * byte * byte) % 250));
      const [dh, dl] = [view.getUint32(0), view.getUint32(4)];
      return { dbb_n: 0, ta_n: 0, dh, dl, dp: dataParity(dh, dl) };
    });
    const data = size === 0 ? [] : [{ dbg0_n: 0 }, ...beats];
    return [
      { br0_n: 0 },
      { br0_n: 0, bg0_n: 0 },
      { ...tenure, ts_n: 0 },
      { ...tenure, aack_n: 0 },
      {},
      ...data,
      {},
      {},
    ];
  });
  return [{ hreset_n: 0 }, { hreset_n: 0 }, {}, {}, ...rows].map((row) => ({ ...IDLE, ...row }));
}

/** Checks a dump in which some vectors are the wrong way round; `d` is the whole data bus. */
async function check(transfers, turned = [], without = []) {
  const turn = (name, bits) => (turned.includes(name) ? backwards(bits) : bits);
  const bits = (name) => (row) => turn(name, bitsOf(name)(row));
  const all = [...NAMES, 'ap', 'dp'].filter((name) => !/^d[hl]$/.test(name) && !without.includes(name));
  const data = ['tb.d', (row) => turn('d', bits('dh')(row) + bits('dl')(row))];
  const text = vcdText([...all.map((name) => [`tb.${name}`, bits(name)]), data], rowsOf(transfers));
  const { ok, notes } = await checkTrace(saved(text));
  return { ok, said: notes.flatMap((note) => /^Warning: (\w+) .*reverse bit order/.exec(note)?.[1] ?? []) };
}

const WRITE = 'write-with-flush';
const MIXED = [
  [WRITE, 0x1003, 1],
  ['rwitm', 0x1028, 32],
  [WRITE, 0x1044, 4],
  ['kill', 0x2060, 0],
  ['read', 0x1007, 1],
  ['write-with-kill', 0x31a0, 32],
  [WRITE, 0x1102, 2],
  ['read', 0x1201, 3],
  [WRITE, 0x1308, 8],
  ['sync', 0, 0],
  [WRITE, 0x1410, 4],
  ['read-atomic', 0x1414, 4],
];
const WORDS = [0x1000, 0x1010, 0x1020, 0x1030, 0x1040].flatMap((a) => [
  [WRITE, a, 4],
  ['read', a, 4],
]);

describe('a vector in reverse bit order', () => {
  it.each(['tt', 'tsiz', 'a', 'ap', 'dp'])('is named alone when it is %s', async (name) => {
    expect((await check(MIXED, [name])).said).toEqual([name]);
  });

  it.each([[['d']], [['dh', 'dl']]])('is found in the data lanes: %j', async (names) => {
    expect((await check(MIXED, names)).said).toEqual(['dh']);
  });

  it('is found in TSIZ beside a master that moves odd sizes', async () => {
    const odd = [5, 6, 7, 5, 7, 5].map((size) => ['read', 0x1500, size]);
    const bytes = [0x1005, 0x1007].map((a) => ['read', a, 1]);
    expect([(await check([...odd, ...bytes], ['tsiz'])).said, (await check([...odd, ...bytes])).said]).toEqual([
      ['tsiz'],
      [],
    ]);
  });

  it('is found when every reversed TT is a defined code', async () => {
    expect(await check(WORDS, ['tt'])).toEqual({ ok: false, said: ['tt'] });
  });

  it.each([
    ['tsiz', 'tsiz'],
    ['a', 'a'],
    ['d', 'dh'],
  ])('is found in a run with no errors: %s', async (name, said) => {
    expect(await check(WORDS, [name], ['ap', 'dp'])).toEqual({ ok: true, said: [said] });
  });

  it.each([
    ['mixed traffic', MIXED],
    ['aligned words', WORDS],
    ['byte registers, a word apart', WORDS.map(([type, a]) => [type, a, 1])],
    ['the first word of each region', [1, 2, 3, 4, 7].map((n) => ['read', n * 0x1000_0000, 4])],
    [
      'address-only types',
      [
        ['sync', 0, 0],
        ['kill', 0x20, 0],
        ['kill', 0x40, 0],
        ['eieio', 0, 0],
        ['read', 0x40, 4],
      ],
    ],
  ])('is not claimed of %s', async (_, transfers) => {
    expect(await check(transfers)).toEqual({ ok: true, said: [] });
  });

  it('is not claimed of real faults among traffic that is the right way round', async () => {
    const faulty = [...MIXED, ['rwitm', 0x1024, 32], ['rwitm', 0x1044, 32], ['sync', 0, 0]];
    expect(await check(faulty)).toEqual({ ok: false, said: [] });
  });
});
