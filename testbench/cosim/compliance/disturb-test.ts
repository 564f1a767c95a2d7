import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import type { Step } from '../../stimulus/step-schema.js';
import { flipped, isInside, LINE_BITS } from './aliases.js';
import { BURST_READ, BURST_WRITE, ROW_READ, ROW_WRITE, type Shape, SINGLE_WRITES } from './shapes.js';
import { ALONE, type ComplianceTest, type Stimulus } from './stimulus.js';
import { needsSlave } from './target.js';

const SHORTEST_RUN = 17;

/** What is repeated, how far apart the two rows are between which it alternates, and the longest run at scale 1. */
type Hammer = readonly [shape: Shape, apart: number, longest: number];

const HAMMERS: readonly Hammer[] = [
  [ROW_READ, 0, 1100],
  [ROW_WRITE, 0, 550],
  [BURST_READ, 0, 140],
  [BURST_WRITE, 0, 140],
  [SINGLE_WRITES[0]!, 0, 140],
  [ROW_READ, 16, 140],
];

/** The line itself, and those that may lie beside it in the array, whichever address bits choose the row. */
function neighboursOf({ target }: Stimulus, line: number): number[] {
  const near = [line, line - LINE_BYTES, line + LINE_BYTES, ...LINE_BITS.map((bit) => flipped(line, bit))];
  return [...new Set(near)].filter((each) => isInside(target.regions, each));
}

/**
 * Each run is twice as long as the last, and the neighbours are read after each: a bit that flips after every so many
 * accesses would otherwise flip back unseen. They hold a pattern and then its inverse, since a cell may leak one way only.
 */
function* disturb(make: Stimulus): Iterable<Step> {
  const { random, target } = make;
  for (const [shape, apart, longest] of HAMMERS.slice(0, make.scaled(64, 2))) {
    const { base, size } = random.pick(target.regions);
    const row = base + 8 * random.below(size / 8);
    const master = { master: random.pick(target.masters) };
    const lines = neighboursOf(make, lineBase(row));
    const pattern = lines.map(() => make.bytes(LINE_BYTES));
    for (const mask of [0, 0xff]) {
      for (const [index, line] of lines.entries()) {
        yield make.write(line, LINE_BYTES, { data: pattern[index]!.map((byte) => byte ^ mask), ...master });
      }
      for (let run = SHORTEST_RUN; run <= make.scaled(longest, SHORTEST_RUN); run *= 2) {
        for (let index = 0; index < run; index++) yield make.transfer(shape, flipped(row, (index % 2) * apart), master);
        for (const line of lines) yield make.read(line, LINE_BYTES, master);
      }
    }
    yield make.read(row, 8, { ...master, ...ALONE });
  }
}

export const DISTURB_TEST: ComplianceTest = {
  name: 'disturb',
  needsRam: true,
  continues: true,
  notApplicable: needsSlave,
  steps: disturb,
};
