import { LINE_BYTES } from '../../../model/protocol/line.js';
import { counted, figure } from '../../../waves/text/layout.js';
import { Random } from '../../agents/random.js';
import type { Step } from '../../stimulus/step-schema.js';
import type { ComplianceTest, Stimulus } from './stimulus.js';
import { needsSlave } from './target.js';

/** At scale 1: 64 KB. */
const USUAL_LINES = 2048;
const LEAST_LINES = 16;

/** All lines in rising order, or a sample of each region that has its ends and is spread evenly between them. */
function marchedLines(make: Stimulus): number[] {
  const { regions } = make.target;
  const total = regions.reduce((sum, { size }) => sum + size / LINE_BYTES, 0);
  const share = make.scaled(USUAL_LINES) / total;
  const chosen = regions.flatMap(({ base, size }) => {
    const count = size / LINE_BYTES;
    const indices = [0, ...make.spread(count, Math.max(LEAST_LINES, Math.round(count * share))), count - 1];
    return indices.map((index) => base + index * LINE_BYTES);
  });
  const lines = [...new Set(chosen)].sort((a, b) => a - b);
  make.detail =
    share >= 1 || lines.length === total
      ? `all ${counted(total * LINE_BYTES, 'byte')}`
      : `a sample of ${figure(lines.length)} of the ${figure(total)} lines, evenly spread; ` +
        `${Math.ceil(1 / share)} times the --effort covers all`;
  return lines;
}

/**
 * Up (write P); up (read P, write not P); down (read not P, write P); up (read P). Each bit rises and falls, and P
 * differs from line to line, so that a write which reaches a second line shows, whichever of the two comes first.
 */
function* march(make: Stimulus): Iterable<Step> {
  const lines = marchedLines(make);
  const seed = make.word();
  const pattern = (line: number, mask: number): number[] => {
    const random = new Random(seed ^ line, 'march');
    return Array.from({ length: LINE_BYTES }, () => (random.word() ^ mask) & 0xff);
  };
  const read = (line: number): Step => make.read(line + 8 * make.random.below(4), LINE_BYTES);
  for (const line of lines) yield make.write(line, LINE_BYTES, { data: pattern(line, 0) });
  for (const line of lines) yield* [read(line), make.write(line, LINE_BYTES, { data: pattern(line, 0xff) })];
  for (const line of lines.toReversed()) {
    yield read(line);
    // A burst's four rows share their fate, so only single beats tell a row from its neighbours.
    const data = pattern(line, 0);
    for (const row of [24, 16, 8, 0]) yield make.write(line + row, 8, { data: data.slice(row, row + 8) });
  }
  for (const line of lines) yield read(line);
}

export const MARCH_TEST: ComplianceTest = {
  name: 'march',
  needsRam: true,
  continues: true,
  notApplicable: needsSlave,
  steps: march,
};
