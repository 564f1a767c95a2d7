import { beforeAll, describe, expect, it } from 'vitest';
import { PINS, type PinInfo } from '../../testbench/index.js';
import { benchWith, LINE } from '../test-support/rig.js';
import { type Recording, recordTour, replay } from '../test-support/tour.js';

const OUTPUTS = PINS.filter(({ direction }) => direction === 'out');
const INPUTS = PINS.filter(({ direction }) => direction === 'in');
const bitsOf = ({ width }: PinInfo) => Array.from({ length: width }, (_, bit) => bit);

/** TT4 is 0 in every transfer type that the G2 issues (8.3.4.1.2). */
const CONSTANT_BITS: Record<string, string> = { 'core_tt_out[4]': '0' };

let tour: Recording;
let unchanged: string[];
let neverFloating: string[];

beforeAll(async () => {
  tour = await recordTour();
  unchanged = await replay(tour);
  neverFloating = await replay(tour, { invert: ({ name }) => (name.endsWith('_tre') ? 1 : 0) });
}, 60_000);

describe('a tour of everything that the core does', () => {
  it('goes the same way on a bare core that is given the inputs alone', () => {
    expect(unchanged.map((row) => row.split(' ', OUTPUTS.length).join(' '))).toEqual(tour.outputs);
  });

  it.each(OUTPUTS.map((pin, column) => [pin.name, pin, column] as const))(
    'takes each bit of %s to both levels',
    (name, pin, column) => {
      // An open-drain pin shows its high level only with its _tre negated.
      const rows = pin.width === 1 ? [...unchanged, ...neverFloating] : unchanged;
      const values = [
        ...new Set(rows.map((row) => Number(row.split(' ')[column]).toString(2).padStart(pin.width, '0'))),
      ].filter((bits) => !bits.includes('NaN'));
      for (const bit of bitsOf(pin)) {
        const levels = ['0', '1'].filter((level) => values.some((value) => value[bit] === level));
        expect(levels.join(''), `bit ${bit}`).toBe(CONSTANT_BITS[`${name}[${bit}]`] ?? '01');
      }
    },
  );

  /** The factory test pins leave the core alone: their outcome is a rule's verdict. */
  async function violationsAfterChanging({ name }: PinInfo): Promise<number> {
    const bench = benchWith();
    const pin = bench.core.pins[name];
    await bench.core.load(LINE, 4);
    expect(bench.violations).toEqual([]);
    pin.set(pin.toNumber() ^ 1);
    return (await bench.end()).violations.length;
  }

  it.each(INPUTS.map((pin) => [pin.name, pin] as const))(
    'goes another way when any one bit of %s is inverted',
    { timeout: 60_000 },
    async (name, pin) => {
      for (const bit of bitsOf(pin)) {
        const invert = (other: PinInfo) => (other === pin ? 2 ** bit : 0);
        const changed = await replay(tour, { invert, whileSameAs: unchanged });
        const differs = changed.some((row, cycle) => row !== unchanged[cycle]);
        if (/tstclk|lssd/.test(name)) expect([differs, await violationsAfterChanging(pin)]).toEqual([false, 1]);
        else expect(differs, `bit ${pin.width - 1 - bit}`).toBe(true);
      }
    },
  );
});
