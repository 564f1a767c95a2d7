import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../../waves/files/input-error.js';
import type { SeedJob, SeedModule, WorkerReply } from './pool.js';

const { module, data } = workerData as SeedJob<unknown>;
const { runSeed } = (await import(module)) as SeedModule<unknown>;

parentPort!.on('message', async (seed: number) => {
  let reply: WorkerReply;
  try {
    const { report, setup, tests, notes, console, extra } = await runSeed(data, seed);
    reply = { result: { report, setup, tests, notes, console, extra: console === undefined ? undefined : extra } };
  } catch (error) {
    // An error loses its class on the way to the main thread.
    if (!(error instanceof InputError)) throw error;
    reply = { unusable: error.message };
  }
  parentPort!.postMessage(reply);
});
