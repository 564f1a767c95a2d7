import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { WorkerOptions } from 'node:worker_threads';

/** Node reserves over 1 GB of address space, and a thread that finds too little left aborts the whole process. */
const LEAST_ADDRESS_SPACE = 4 * 2 ** 30;

/** For a thread that takes over part of one job. */
export const SECOND_THREAD: WorkerOptions = { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 12 } };

/** What `ulimit -v` allows, as batch systems often set it. Only Linux tells. */
function addressSpace(): number {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** Whether there is a processor, and memory, for a second thread. */
export function hasRoomForThread(): boolean {
  return availableParallelism() > 1 && addressSpace() >= LEAST_ADDRESS_SPACE;
}
