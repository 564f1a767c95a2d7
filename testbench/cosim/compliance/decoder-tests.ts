import { LINE_BYTES } from '../../../model/protocol/line.js';
import { TC } from '../../../model/protocol/transfer-type.js';
import type { Step } from '../../stimulus/step-schema.js';
import { flipped, imagesInRam, isInside, LINE_BITS, linesAliasing, multiBitAliases } from './aliases.js';
import { BURST_READ, BURST_WRITE, ROW_READ, ROW_WRITE, SHAPES, type Shape } from './shapes.js';
import { ALONE, type ComplianceTest, type Stimulus, type Transact } from './stimulus.js';
import { needsSlave } from './target.js';
import { KINDS } from './traffic-tests.js';

const MAIN_SHAPES = [ROW_READ, ROW_WRITE, BURST_READ, BURST_WRITE];

/** TEA is due, unless the transfer has no data tenure to end. */
export function refusal({ size }: Shape): Partial<Transact> {
  return size === 0 ? {} : { error: 'tea' };
}

/** Fills the lines in which a refused write to `line` might land, and reads them after the steps. */
function* guarded(make: Stimulus, line: number, steps: Iterable<Step>): Iterable<Step> {
  const images = imagesInRam(make.target.regions, line);
  for (const image of images) yield make.write(image, LINE_BYTES, ALONE);
  yield* steps;
  for (const image of images) yield make.read(image, LINE_BYTES, ALONE);
}

/** Every size and type from every master, on an idle bus. */
function* everyRefusal(make: Stimulus, line: number): Iterable<Step> {
  for (const master of make.target.masters) {
    for (const shape of make.basic(SHAPES)) {
      for (const row of shape.size === LINE_BYTES ? [0, 1, 2, 3] : [make.random.below(4)]) {
        yield make.transfer(shape, line + 8 * row, { master, ...refusal(shape), ...ALONE });
      }
    }
  }
  for (const tc of [TC.fetch, TC.touch]) yield make.read(line, LINE_BYTES, { tc, error: 'tea', ...ALONE });
  yield make.read(line, 8, { tc: TC.fetch, cacheInhibited: true, error: 'tea', ...ALONE });
}

/** A refused transfer in the pipeline, behind and ahead of each kind that is not refused. */
function* refusalsInTraffic(make: Stimulus, line: number): Iterable<Step> {
  const cases = MAIN_SHAPES.flatMap((shape) => KINDS.flatMap((a) => KINDS.map((b) => [a, shape, b] as const)));
  yield* make.fillLines(2);
  for (const [before, shape, after] of make.sample(cases, make.scaled(100, 8))) {
    yield* [before(make, 0), make.transfer(shape, line, refusal(shape)), after(make, 1)];
    yield* [make.read(make.line(0), LINE_BYTES), make.read(make.line(1), LINE_BYTES, ALONE)];
  }
}

function* unmapped(make: Stimulus): Iterable<Step> {
  for (const { base, size } of make.target.unmapped) {
    for (const line of [base, base + size - LINE_BYTES]) yield* guarded(make, line, everyRefusal(make, line));
    yield* refusalsInTraffic(make, base);
    for (const index of make.spread(size / LINE_BYTES, make.scaled(256))) {
      const line = base + index * LINE_BYTES;
      for (const shape of [ROW_READ, ROW_WRITE]) yield make.transfer(shape, line, refusal(shape));
    }
  }
}

/** For each address bit, lines of RAM and the declared addresses that differ from them in that bit alone; then in several. */
function* addressDecoder(make: Stimulus): Iterable<Step> {
  const { regions, unmapped } = make.target;
  for (const bit of LINE_BITS) {
    const lines = [regions, unmapped].flatMap((to) => make.sample(linesAliasing(regions, to, bit), make.scaled(4)));
    for (const line of lines) {
      const alias = flipped(line, bit);
      const answer = isInside(regions, alias) ? {} : ({ error: 'tea' } as const);
      yield make.write(line, LINE_BYTES);
      for (const shape of [BURST_WRITE, ROW_READ, ROW_WRITE, BURST_READ]) yield make.transfer(shape, alias, answer);
      yield make.read(line, LINE_BYTES, ALONE);
    }
  }
  for (const { base } of regions) {
    const bits = LINE_BITS.filter((bit) => !isInside(regions, flipped(base, bit)));
    const aliases = multiBitAliases(base, bits, make.random).filter((alias) => isInside(unmapped, alias));
    for (const alias of make.sample(aliases, make.scaled(400, 8))) {
      for (const shape of [ROW_WRITE, ROW_READ]) yield make.transfer(shape, alias, refusal(shape));
    }
    yield make.read(base, LINE_BYTES, ALONE);
  }
}

/** Which addresses the slave takes for its own. */
export const DECODER_TESTS: readonly ComplianceTest[] = [
  {
    name: 'unmapped',
    notApplicable: (target) => needsSlave(target) || (target.unmapped.length === 0 && 'no --unmapped range was given'),
    steps: unmapped,
  },
  { name: 'address-decoder', notApplicable: needsSlave, steps: addressDecoder },
];
