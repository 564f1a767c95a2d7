import { on } from 'node:events';
import { existsSync } from 'node:fs';
import type { Capture, ScanOptions, Watch } from '../capture/capture.js';
import { InputError } from '../files/input-error.js';
import { builtModule } from '../files/package-path.js';
import { hasRoomForThread, SECOND_THREAD } from '../files/second-thread.js';
import { SampleRing, type ScanJob, type ScanMessage } from './sample-ring.js';

const WORKER = builtModule('scan-worker');
/** Below this, starting a thread costs more than it saves. */
const LEAST_BYTES = 16 << 20;
/** The thread reads the declarations again; and in a dump of a whole chip, nearly all the work is the scan's anyway. */
const MOST_VARIABLES = 5000;

/** Whether a second thread would pay. It needs a file that it can open again, and compiled code to run. */
export function suitsThread({ size = 0, variables }: Capture): boolean {
  return size >= LEAST_BYTES && variables.length <= MOST_VARIABLES && hasRoomForThread() && existsSync(WORKER);
}

/** Scans a VCD file on another thread, while this one takes the samples. */
export async function scanOnThread(path: string, watch: Watch, { onProgress }: ScanOptions): Promise<string[]> {
  const { Worker } = await import('node:worker_threads');
  const { taps, clockWord, audit, state } = watch;
  const ring = new SampleRing(state);
  const job: ScanJob = { path, taps, clockWord, audit, words: state.words, memory: ring.memory };
  const worker = new Worker(WORKER, { workerData: job, ...SECOND_THREAD });
  try {
    for await (const [message] of on(worker, 'message') as AsyncIterable<[ScanMessage]>) {
      if ('refusal' in message) throw new InputError(message.refusal);
      if ('notes' in message) {
        if (audit) Object.assign(audit.timing, message.timing);
        return message.notes;
      }
      if (!ring.take(message.samples, watch)) break;
      await onProgress?.(message.position);
    }
    return [];
  } finally {
    await worker.terminate();
  }
}
