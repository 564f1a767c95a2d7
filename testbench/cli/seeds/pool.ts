import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../../waves/files/input-error.js';
import { builtModule } from '../../../waves/files/package-path.js';
import { type Findings, passed, type TestResult } from '../../report/findings.js';
import { mergeReports } from '../../report/merge.js';
import { Progress } from '../progress.js';
import type { SeedRange } from './options.js';

type SeedResult = Pick<Findings, 'report' | 'setup' | 'tests' | 'notes' | 'console' | 'extra'>;

/** What a worker imports. */
export interface SeedModule<Data> {
  runSeed(data: Data, seed: number): Promise<SeedResult>;
}

export interface SeedJob<Data> {
  /** The URL of a `SeedModule`. */
  readonly module: string;
  /** Plain data, which is copied to each worker. */
  readonly data: Data;
}

export type WorkerReply = { readonly result: SeedResult } | { readonly unusable: string };

interface SeedsRun<Data> extends SeedJob<Data> {
  readonly title: string;
  readonly seeds: SeedRange;
  readonly jobs: number | undefined;
  /** The command line that runs one seed alone. */
  repeat(seed: number): string;
}

/** Sums the results in the order of their seeds, so that the report does not depend on the number of jobs. */
class Tally {
  sum: SeedResult | undefined;
  readonly failed = new Map<number, string>();
  readonly notes = new Set<string>();
  /** Of firmware: the instructions of all seeds, and the seed whose console is shown, which is the first that fails. */
  instructions = 0;
  shown: SeedResult | undefined;
  readonly #early = new Map<number, SeedResult>();
  #next: number;

  constructor(first: number) {
    this.#next = first;
  }

  add(seed: number, result: SeedResult): void {
    this.#early.set(seed, result);
    for (let due = this.#early.get(this.#next); due; due = this.#early.get(++this.#next)) {
      this.#early.delete(this.#next);
      this.#count(this.#next, due);
    }
  }

  #count(seed: number, result: SeedResult): void {
    const violations = result.report.violations.map((violation) => ({
      ...violation,
      message: `Seed ${seed}: ${violation.message}`,
    }));
    const report = { ...result.report, violations };
    this.sum = { ...result, report: this.sum ? mergeReports(this.sum.report, report) : report };
    for (const note of result.notes ?? []) this.notes.add(note);
    this.instructions += Number(result.extra?.instructions ?? 0);
    if (!this.shown || (this.failed.size === 0 && !passed(result))) this.shown = result;
    if (passed(result)) return;
    const error = result.report.violations.find(({ severity }) => severity === 'error');
    const test = result.tests?.find(({ status }) => status === 'failed');
    const why = (result.console !== undefined && test?.detail) || `${test?.name} failed`;
    this.failed.set(seed, error ? `${error.rule} in cycle ${error.cycle}` : why);
  }
}

/** Runs a job once for each seed, on worker threads. */
export async function runSeeds<Data>({ module, data, title, seeds, jobs, repeat }: SeedsRun<Data>): Promise<Findings> {
  const count = seeds.last - seeds.first + 1;
  const progress = new Progress('seeds', count);
  const tally = new Tally(seeds.first);
  const workers = Array.from(
    { length: Math.min(count, jobs ?? availableParallelism()) },
    () => new Worker(builtModule('seed-worker'), { workerData: { module, data } }),
  );
  let next = seeds.first;
  let done = 0;
  const keepBusy = async (worker: Worker): Promise<void> => {
    while (next <= seeds.last) {
      const seed = next++;
      worker.postMessage(seed);
      const [reply] = (await once(worker, 'message')) as [WorkerReply];
      if ('unusable' in reply) throw new InputError(reply.unusable);
      tally.add(seed, reply.result);
      await progress.update(++done);
    }
  };
  try {
    await Promise.all(workers.map(keepBusy));
  } finally {
    progress.end();
    await Promise.all(workers.map((worker) => worker.terminate()));
  }

  const failed = [...tally.failed.keys()];
  const tests = [...tally.failed].map(
    ([seed, detail]): TestResult => ({ name: `seed ${seed}`, status: 'failed', detail, repeat: repeat(seed) }),
  );
  const verdict =
    failed.length === 0 ? 'all passed' : `${count - failed.length} passed, and these failed: ${failed.join(', ')}`;
  const { console, extra } = tally.shown!;
  const firmware = console !== undefined && { instructions: tally.instructions, console, exitCode: extra?.exitCode };
  return {
    title,
    console,
    report: tally.sum!.report,
    setup: tally.sum!.setup,
    excerptOf: () => undefined,
    tests: tests.length > 0 ? tests : undefined,
    notes: [...tally.notes, `Seeds ${seeds.first} to ${seeds.last}: ${verdict}.`],
    extra: { ...firmware, seeds: { ...seeds, failed } },
  };
}
