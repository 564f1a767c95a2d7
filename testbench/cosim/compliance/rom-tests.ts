import type { AddressRange } from '../../../model/protocol/address-space.js';
import { LINE_BYTES } from '../../../model/protocol/line.js';
import { TC } from '../../../model/protocol/transfer-type.js';
import { counted, figure } from '../../../waves/text/layout.js';
import type { Step } from '../../stimulus/step-schema.js';
import { flipped, imagesInRam, isInside, LINE_BITS, linesAliasing } from './aliases.js';
import { judgingContents } from './rom-contents.js';
import { BURST_READ, BURST_READS, NO_DATA, ROW_READ, SINGLE_READS } from './shapes.js';
import { ALONE, type ComplianceTest, type Stimulus } from './stimulus.js';
import { needsSlave, type Target } from './target.js';
import { KINDS } from './traffic-tests.js';

const ROWS = [0, 8, 16, 24];
const READS = [...SINGLE_READS, ...BURST_READS];
/** At scale 1: 4 KB in every size, and 64 KB in double words and bursts. */
const USUAL_LINES_IN_EVERY_SIZE = 128;
const USUAL_LINES_SWEPT = 2048;
const USUAL_REPEATS = 1100;
/** Where the image in a boot ROM begins at the latest. */
const RESET_VECTOR_LINE = 0x100 / LINE_BYTES;

/** About so many lines of all the ROM, with the ends of each range and its reset vector. */
function sampledLines(make: Stimulus, count: number): number[] {
  const { rom } = make.target;
  const total = rom.reduce((sum, { size }) => sum + size / LINE_BYTES, 0);
  const lines = rom.flatMap(({ base, size }) => {
    const own = size / LINE_BYTES;
    const indices = new Set([
      0,
      Math.min(RESET_VECTOR_LINE, own - 1),
      ...make.spread(own, Math.ceil((count * own) / total)),
      own - 1,
    ]);
    return [...indices].map((index) => base + index * LINE_BYTES);
  });
  make.detail =
    lines.length === total
      ? `all ${counted(total * LINE_BYTES, 'byte')}`
      : `a sample of ${figure(lines.length)} of the ${figure(total)} lines, evenly spread; ` +
        `${Math.ceil(total / count)} times the --effort covers all`;
  return lines;
}

/** Every size at every offset, and every start of a burst. The scoreboard holds each byte to its first reading. */
function* romReads(make: Stimulus): Iterable<Step> {
  for (const line of sampledLines(make, make.scaled(USUAL_LINES_IN_EVERY_SIZE))) {
    yield* make.verify(line);
    const master = make.random.pick(make.target.masters);
    for (const row of ROWS) for (const shape of READS) yield make.transfer(shape, line + row, { master });
    const row = line + make.random.pick(ROWS);
    yield make.read(row, 8, { tc: TC.fetch, cacheInhibited: true });
    yield make.read(row, LINE_BYTES, { tc: TC.fetch });
    // A byte that was x at first may have been known since, in another size.
    yield* make.verify(line);
  }
}

/** A write to RAM must not reach the ROM, and the ROM must not answer for an address that differs from it in one bit. */
function* decoding(make: Stimulus, range: AddressRange): Iterable<Step> {
  const { ram, unmapped } = make.target;
  const beside = (line: number, alias: number): Step[] => [
    make.read(line, LINE_BYTES, ALONE),
    ...(isInside(ram, alias)
      ? [make.write(alias, LINE_BYTES), make.read(line, LINE_BYTES), make.read(alias, LINE_BYTES, ALONE)]
      : [ROW_READ, BURST_READ].map((shape) => make.transfer(shape, alias, { error: 'tea' }))),
  ];
  for (const image of imagesInRam(ram, range.base)) yield* beside(range.base, image);
  for (const bit of LINE_BITS) {
    const lines = [ram, unmapped].flatMap((to) => make.sample(linesAliasing([range], to, bit), make.scaled(2)));
    for (const line of lines) yield* beside(line, flipped(line, bit));
  }
}

/** Reads of ROM in the pipeline, behind and ahead of each kind of transfer, and from every master. */
function* romTraffic(make: Stimulus): Iterable<Step> {
  const { random, target } = make;
  const anyMaster = (): { master: number | 'dma' } => ({ master: random.pick(target.masters) });
  const pairs = KINDS.flatMap((before) => KINDS.map((after) => [before, after] as const));
  yield* make.fillLines(2);
  for (const range of target.rom) {
    const lines = [range.base, range.base + range.size - LINE_BYTES];
    const transfer = (shapes = READS): Step =>
      make.transfer(random.pick(shapes), random.pick(lines) + random.pick(ROWS), anyMaster());
    for (const line of lines) yield* make.verify(line);
    for (let round = make.scaled(8); round > 0; round--) {
      for (const [before, after] of make.basic(pairs)) {
        yield* [before(make, 0, anyMaster()), transfer(), after(make, 1, anyMaster()), transfer([BURST_READ])];
        yield transfer([...NO_DATA, ROW_READ]);
        yield make.read(make.line(random.below(2)), LINE_BYTES, random.chance(0.5) ? ALONE : {});
      }
    }
    yield* decoding(make, range);
  }
}

/** All of the ROM: upward, then downward after many reads of one place, and once more after a reset. */
function* romSweep(make: Stimulus): Iterable<Step> {
  const { random, target } = make;
  const lines = sampledLines(make, make.scaled(USUAL_LINES_SWEPT, 16));
  const bursts = (): Step[] =>
    lines.map((line) => make.read(line + random.pick(ROWS), LINE_BYTES, line === lines.at(-1) ? ALONE : {}));
  yield* bursts();
  const row = random.pick(lines) + random.pick(ROWS);
  for (let left = make.scaled(USUAL_REPEATS, 20); left > 0; left--) yield make.read(row, 8);
  for (const line of lines.toReversed()) for (const offset of ROWS.toReversed()) yield make.read(line + offset, 8);
  yield make.read(row, 8, ALONE);
  if (target.resettable) yield* make.reset();
  yield* bursts();
}

function needsRom(target: Target): string | false {
  return needsSlave(target) || (target.rom.length === 0 && 'no --rom range was given');
}

export const ROM_TESTS: readonly ComplianceTest[] = [
  { name: 'rom-reads', notApplicable: needsRom, steps: judgingContents(romReads, false) },
  { name: 'rom-traffic', notApplicable: needsRom, steps: romTraffic },
  { name: 'rom-sweep', notApplicable: needsRom, steps: judgingContents(romSweep, true) },
];
