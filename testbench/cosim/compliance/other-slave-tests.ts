import { LINE_BYTES } from '../../../model/protocol/line.js';
import type { Step, StepOf } from '../../stimulus/step-schema.js';
import { flipped, imagesInRam, LINE_BITS, linesAliasing } from './aliases.js';
import { BURST_READ, BURST_WRITE, KILL, NO_DATA, ROW_READ, ROW_WRITE, SHAPES, SINGLE_WRITES } from './shapes.js';
import { ALONE, type ComplianceTest, type Stimulus } from './stimulus.js';
import { needsSlave, type Target } from './target.js';
import { KINDS } from './traffic-tests.js';

const MAIN_SHAPES = [ROW_WRITE, ROW_READ, BURST_WRITE, BURST_READ];

/** The design's own lines must hold their data while `steps` go to the other slave. */
function* guarded(make: Stimulus, own: readonly number[], steps: readonly Step[]): Iterable<Step> {
  for (const line of own) yield* [make.write(line, LINE_BYTES), make.read(line, LINE_BYTES, ALONE)];
  yield* steps;
  for (const line of own) yield make.read(line, LINE_BYTES, ALONE);
}

/** Every size and type at the ends of each range, lines all over it, and those one address bit away from the design's. */
function* otherSlave(make: Stimulus): Iterable<Step> {
  const { ram, rom, other, masters } = make.target;
  const mainShapes = (line: number): Step[] => MAIN_SHAPES.map((shape) => make.transfer(shape, line));
  for (const { base, size } of other) {
    for (const line of [base, base + size - LINE_BYTES]) {
      const steps = masters.flatMap((master) =>
        [KILL, ...NO_DATA, ...MAIN_SHAPES, ...make.basic(SHAPES)].map((shape) =>
          make.transfer(shape, line + 8 * make.random.below(4), { master, ...ALONE }),
        ),
      );
      yield* guarded(make, imagesInRam(ram, line), steps);
    }
    for (const index of make.spread(size / LINE_BYTES, make.scaled(256, 8))) {
      const line = base + index * LINE_BYTES;
      yield* guarded(make, imagesInRam(ram, line).slice(0, 1), mainShapes(line));
    }
  }
  for (const bit of LINE_BITS) {
    for (const line of make.sample(linesAliasing([...ram, ...rom], other, bit), make.scaled(4)))
      yield* guarded(make, [line], mainShapes(flipped(line, bit)));
  }
}

/** The two slaves in turn, while the other is fast or slow, retries, voids a beat or refuses. */
function* otherSlaveTraffic(make: Stimulus): Iterable<Step> {
  const { random, target } = make;
  const { artry, drtry, tea } = target.otherSlaveUses;
  const responses: Omit<StepOf<'respond'>, 'op'>[] = [
    ...[{}, { aackDelay: 9 }, { waitStates: 7 }],
    ...(artry ? [{ artry: true }, { artry: 'early', aackDelay: 3 } as const] : []),
    ...(drtry ? [{ drtry: 2, drtryBeat: 7, drtryHold: 2 }] : []),
    ...(tea ? [{ tea: true }] : []),
  ];
  const shapes = [...MAIN_SHAPES, SINGLE_WRITES[1]!, NO_DATA[1]!];
  const cases = responses.flatMap((response) =>
    shapes.flatMap((shape) => KINDS.map((kind) => [response, shape, kind] as const)),
  );
  const anyMaster = (): { master: number | 'dma' } => ({ master: random.pick(target.masters) });
  yield* make.fillLines(2);
  for (let round = make.scaled(3); round > 0; round--) {
    for (const [response, shape, after] of make.sample(cases, make.scaled(4 * cases.length, 40))) {
      const { base } = random.pick(target.other);
      const master = anyMaster();
      yield { op: 'respond', address: base, ...response };
      yield random.pick(KINDS)(make, 0, anyMaster());
      yield make.transfer(shape, base, { ...master, ...(response.tea && { error: 'maybe' }) });
      yield after(make, 1, anyMaster());
      yield make.read(make.line(0), LINE_BYTES, master);
      yield make.read(base, LINE_BYTES, master);
      yield make.read(make.line(1), LINE_BYTES, { ...master, ...ALONE });
    }
  }
}

function needsOtherSlave(target: Target): string | false {
  return needsSlave(target) || (target.other.length === 0 && 'no --other range was given');
}

export const OTHER_SLAVE_TESTS: readonly ComplianceTest[] = [
  { name: 'other-slave', notApplicable: needsOtherSlave, steps: otherSlave },
  { name: 'other-slave-traffic', notApplicable: needsOtherSlave, steps: otherSlaveTraffic },
];
