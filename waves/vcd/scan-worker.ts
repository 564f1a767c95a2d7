// The thread that `scanOnThread` starts.
import { parentPort, workerData } from 'node:worker_threads';
import { copyOfWires } from '../../model/signals/wires.js';
import { type ByteSource, openBytes } from '../capture/byte-source.js';
import { TextSource } from '../capture/text-source.js';
import { InputError } from '../files/input-error.js';
import { openVcd } from './reader.js';
import { GAP, SampleRing, type ScanJob, type ScanMessage } from './sample-ring.js';

function tell(message: ScanMessage): void {
  parentPort!.postMessage(message);
}

async function scan(bytes: ByteSource, { taps, clockWord, audit, words, memory }: ScanJob): Promise<string[]> {
  const state = copyOfWires({ words });
  const ring = new SampleRing(state, memory);
  const announce = (samples: number) => tell({ samples, position: bytes.position });
  const onSample = (time: number): boolean => {
    if (ring.put(time)) ring.send(announce);
    return true;
  };
  try {
    const capture = await openVcd(await TextSource.open(bytes));
    return await capture.scanHere({ taps, clockWord, audit, state, onSample, onGap: () => onSample(GAP) });
  } finally {
    ring.send(announce);
    bytes.close();
  }
}

try {
  const job = workerData as ScanJob;
  tell({ notes: await scan(openBytes(job.path), job), timing: job.audit?.timing });
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  tell({ refusal: error.message });
}
