import { LINE_BYTES } from '../../../model/protocol/line.js';
import { TRANSFER_NAMES, TT, transferType } from '../../../model/protocol/transfer-type.js';
import type { Step } from '../../stimulus/step-schema.js';
import { KILL, SHAPES, type Shape } from './shapes.js';
import { ALONE, type ComplianceTest, inEachRegion, type Stimulus } from './stimulus.js';
import { needsDma } from './target.js';
import { KINDS } from './traffic-tests.js';

const DMA = { master: 'dma' } as const;

/** Every transfer to memory that the family defines for a bus of this width, and that the G2 never issues. */
function nonG2Shapes(beatBytes: number): Shape[] {
  const offsets = [0, 1, 2, 3, 4, 5, 6, 7];
  const single = offsets.flatMap((offset) =>
    [1, 2, 3, 4, 5, 6, 7, 8]
      .filter((size) => (offset % beatBytes) + size <= beatBytes || (offset === 0 && size === 8))
      .map((size) => ({ offset, size })),
  );
  const burst = [{ offset: 0, size: LINE_BYTES }];
  const places = { none: [{ offset: 0, size: 0 }], word: [], single, burst, either: [...single, ...burst] };
  const all = TRANSFER_NAMES.flatMap((type) => {
    const { form, data } = transferType(TT[type]);
    return places[form].map((place) => ({ type, ...place, writes: data === 'write' }));
  });
  const isG2 = ({ type, offset, size }: Shape): boolean =>
    [...SHAPES, KILL].some((g2) => g2.type === type && g2.offset === offset && g2.size === size);
  return all.filter((shape) => !isG2(shape));
}

/** Each such transfer, and then runs of them among the G2's, while the core keeps the pipeline full. */
function* otherMasters(make: Stimulus): Iterable<Step> {
  const { random } = make;
  const shapes = nonG2Shapes(make.bench.mode.bus === 64 ? 8 : 4);
  const transfer = (shape: Shape): Step[] => {
    const row = make.line(0) + 8 * random.below(4);
    const step = make.transfer(shape, row, DMA);
    return shape.writes ? [step, make.read(row, LINE_BYTES, DMA)] : [step];
  };
  yield* make.fillLines(2);
  for (const shape of make.basic(shapes)) yield* transfer(shape);
  for (let left = make.scaled(200, 10); left > 0; left--) {
    if (random.chance(0.5)) yield random.pick(KINDS)(make, 1);
    yield* [...transfer(random.pick(shapes)), ...transfer(random.pick(SHAPES))];
  }
  yield make.read(make.line(0), 8, { ...DMA, ...ALONE });
  yield* make.verifyLines(2);
}

export const OTHER_MASTERS_TEST: ComplianceTest = {
  name: 'other-masters',
  ownBench: { dmaDepth: 3 },
  // Only the grants for a second master show that the design is meant for more than a G2.
  advisory: ({ rtl }) => rtl.roles.servedMasters < 2,
  hint: 'The 60x bus allows these transfers, but a G2 never issues them. If every master is a G2, add --skip other-masters.',
  notApplicable: needsDma,
  steps: inEachRegion(otherMasters),
};
