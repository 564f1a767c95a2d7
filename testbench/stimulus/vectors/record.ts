import type { Vector } from '../../../vectors/vector.js';
import { Recorder } from '../../env/recorder.js';
import { checkVector } from './play.js';
import { samplesOf } from './samples.js';

/** Writes a vector as the checker sees it, with a GTKWave save file that marks its violations. */
export function recordVector(vector: Vector, file: string): void {
  const played = samplesOf(vector);
  const { report } = checkVector(vector, played);
  const recorder = new Recorder(file, played.setup);
  for (const sample of played.samples) recorder.record(sample);
  recorder.close(report);
}
