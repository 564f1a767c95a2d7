import { quoted, splitRange, type Variable } from '../../../waves/capture/capture.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import { counted } from '../../../waves/text/layout.js';
import type { Bit, NetIndex } from './nets.js';
import type { Value } from './pin-map.js';

/** A bit of the trace, perhaps inverted, or a constant. */
export type ValueBit = (Bit & { readonly invert: boolean }) | 0 | 1;

interface ValueContext {
  readonly nets: NetIndex;
  readonly scope: string;
  fail(problem: string): never;
}

/** Neighbouring bits of one variable. `shift` is the place of the lowest in the value. */
interface Run {
  readonly variable: Variable;
  readonly offset: number;
  readonly shift: number;
  readonly invert: boolean;
  width: number;
}

function constantBits(value: bigint, width: number): ValueBit[] {
  return Array.from({ length: width }, (_, n) => ((value >> BigInt(width - 1 - n)) & 1n ? 1 : 0));
}

function sliceBits(term: string, { nets, scope, fail }: ValueContext): ValueBit[] | undefined {
  const whole = nets.find(scope, term);
  if (whole) return [...whole.bits.values()].map((bit) => ({ ...bit, invert: false }));
  const { name, range } = splitRange(term);
  const net = range && nets.find(scope, name);
  if (!net) return undefined;
  const [left, right] = range;
  const bits: ValueBit[] = [];
  for (let n = 0; n <= Math.abs(left - right); n++) {
    const number = left > right ? left - n : left + n;
    const bit = net.bits.get(number);
    if (bit) bits.push({ ...bit, invert: false });
    else
      fail(
        `${quoted(name)} has no bit ${number}; it runs from ${[...net.bits.keys()].join(' ').replace(/ (.* )?/, ' to ')}`,
      );
  }
  return bits;
}

/** A name in the trace wins over every other reading, since a logic analyser's channel may be called `!TS`. */
function termBits(term: string, context: ValueContext): ValueBit[] {
  const bits = sliceBits(term, context);
  if (bits) return bits;
  if (/^![^!]|^!![^!]/.test(term)) {
    return termBits(term.slice(1), context).map((bit) =>
      typeof bit === 'number' ? (bit ? 0 : 1) : { ...bit, invert: !bit.invert },
    );
  }
  if (/^0(b[01]{1,32}|x[\da-fA-F]{1,8})$/.test(term)) {
    return constantBits(BigInt(term), (term.length - 2) * (term[1] === 'b' ? 1 : 4));
  }
  const { nets, scope } = context;
  const hint = didYouMean(
    splitRange(term).name,
    nets.in(scope).map(({ name }) => name),
  );
  const place = scope === '' ? 'at its top' : `in ${quoted(scope)}`;
  return context.fail(`the trace has no signal ${quoted(term)} ${place}${hint || '; check the name and the scope'}`);
}

/** The bits that a map's value stands for, leftmost first. */
export function valueBits(value: Value, width: number, context: ValueContext): ValueBit[] {
  const size = counted(width, 'bit');
  if (typeof value === 'number') {
    return value < 2 ** width ? constantBits(BigInt(value), width) : context.fail(`${value} does not fit in ${size}`);
  }
  const bits = [value].flat().flatMap((term) => termBits(term, context));
  if (bits.length === width) return bits;
  const remedy = bits.length > width ? "take a slice, as in 'd[63:32]'" : "fill it up, as in ['0x00', 'addr']";
  return context.fail(`needs ${size}, but is given ${bits.length}; ${remedy}`);
}

/** The runs of a value's variable bits, the rightmost first. */
export function runsOf(bits: readonly ValueBit[]): Run[] {
  const runs: Run[] = [];
  bits.toReversed().forEach((bit, shift) => {
    if (typeof bit === 'number') return;
    const run = runs.at(-1);
    const follows = run && run.offset + run.width === bit.offset && run.shift + run.width === shift;
    if (follows && run.variable === bit.variable && run.invert === bit.invert) run.width++;
    else runs.push({ ...bit, shift, width: 1 });
  });
  return runs;
}
