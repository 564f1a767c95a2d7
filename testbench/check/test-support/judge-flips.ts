import { basename } from 'node:path';
import { readVector } from '../../../vectors/vector.js';
import { samplesOf } from '../../stimulus/vectors/samples.js';
import { Checker } from '../checker.js';
import { flipsOf } from './flips.js';
import { LEGAL_CLASSES, whyLegal } from './legal-flips.js';

function findings({ grades, limits, memory }, setup, samples, frames) {
  const checker = new Checker(setup, { grades, limits, memory });
  for (const sample of samples) checker.check({ ...sample, bus: frames[sample.cycle] });
  const { errors, warnings } = checker.finish();
  return { errors, warnings };
}

/** Counts the flips of these vectors by verdict. `unexplained` lists those that are neither flagged nor known to be legal. */
export function judgeFlips(files) {
  const tally = Object.fromEntries(['flagged', ...LEGAL_CLASSES].map((verdict) => [verdict, 0]));
  const unexplained = [];
  for (const file of files) {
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
        unexplained.push(
          `${basename(file)}: ${flip.stem}${flip.master ?? ''} ${flip.asserts ? 'asserted' : 'negated'} in ${flip.cycle}`,
        );
    }
  }
  return { tally, unexplained };
}
