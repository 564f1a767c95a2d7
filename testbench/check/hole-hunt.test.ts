import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { builtInVectorFiles } from '../../vectors/library.js';
import { readVector } from '../../vectors/vector.js';
import { samplesOf } from '../stimulus/vectors/samples.js';
import { Checker } from './checker.js';
import { flipsOf } from './test-support/flips.js';
import { LEGAL_CLASSES, whyLegal } from './test-support/legal-flips.js';

function findings({ grades, limits, memory }, setup, samples, frames) {
  const checker = new Checker(setup, { grades, limits, memory });
  for (const sample of samples) checker.check({ ...sample, bus: frames[sample.cycle] });
  const { errors, warnings } = checker.finish();
  return { errors, warnings };
}

it('flags every flip of one control pin in one cycle of a legal vector, unless it is legal for a stated reason', () => {
  const tally = Object.fromEntries(['flagged', ...LEGAL_CLASSES].map((verdict) => [verdict, 0]));
  const holes = [];
  for (const file of builtInVectorFiles('legal')) {
    const vector = readVector(file);
    const { setup, samples } = samplesOf(vector);
    const frames = samples.map(({ bus }) => bus);
    const before = findings(vector, setup, samples, frames);
    for (const flip of flipsOf(setup, frames)) {
      const after = findings(vector, setup, samples, flip.frames);
      const verdict =
        after.errors > before.errors || after.warnings > before.warnings ? 'flagged' : whyLegal(flip, setup);
      if (verdict) tally[verdict]++;
      else
        holes.push(
          `${basename(file)}: ${flip.stem}${flip.master ?? ''} ${flip.asserts ? 'asserted' : 'negated'} in ${flip.cycle}`,
        );
    }
  }
  if (process.env.G2BUS_FIGURES) console.table(tally);
  expect(holes).toEqual([]);
  // A class that explains nothing would only widen the excuses.
  expect(Object.keys(tally).filter((verdict) => tally[verdict] === 0)).toEqual([]);
}, 240_000);
