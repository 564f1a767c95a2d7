import { rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { TestContext } from 'vitest';
import { checkList, checkObject } from '../../model/arguments.js';
import type { Violation } from '../check/results.js';
import type { Bench } from '../env/bench.js';
import type { BenchOptions } from '../env/options.js';
import { ProtocolError } from '../env/protocol-error.js';
import { Watch, watchOf } from './watch.js';

type Task = TestContext['task'];

const WAVES_FOLDER = join('out', 'waves');
const LONGEST_NAME = 100;

/** The id tells apart tests whose names are alike. */
function waveFolderOf({ file, name, id }: Task): string {
  const words = `${basename(file.name).split('.')[0]} ${name}`.match(/[a-z\d]+/gi) ?? [];
  return resolve(WAVES_FOLDER, `${words.join('-').slice(0, LONGEST_NAME)}.${id.replace(/\W/g, '')}`);
}

function failOn(violations: readonly Violation[], bench: Bench): void {
  const expected = watchOf(bench)?.expectedRules;
  const faults = violations.filter(({ severity, rule }) => severity === 'error' && !expected?.has(rule));
  if (faults.length === 0) return;
  const findings = bench.findings('bench');
  const tallies = findings.report.tallies.filter(({ rule }) => faults.some((fault) => fault.rule === rule));
  const errors = tallies.reduce((sum, { count }) => sum + count, 0);
  throw new ProtocolError({
    ...findings,
    waveform: undefined,
    report: { ...findings.report, violations: faults, errors },
  });
}

async function judge(bench: Bench, { result }: Task): Promise<void> {
  // The error stopped the bench in the middle of its work, which would be blamed on the bus.
  const [swallowed] = bench.oversights.swallowed();
  if (swallowed) throw swallowed;
  if (result?.state === 'pass') {
    failOn((await bench.end()).violations, bench);
    bench.program?.throwUnreported();
  } else if (result?.state === 'fail' && result.errors?.at(-1)?.name !== 'ProtocolError') {
    // A broken rule may explain the failure. Work that the failure left open would not, so nothing is drained.
    failOn([...bench.violations], bench);
  }
}

/** The benches of one test. */
export class Benches {
  readonly #task: Task;
  readonly #defaults: BenchOptions;
  readonly #made: Bench[] = [];
  #count = 0;

  constructor(task: Task, defaults: BenchOptions) {
    this.#task = task;
    this.#defaults = defaults;
  }

  optionsFor<Own extends BenchOptions>(own: Own): Own {
    checkObject('The options of a bench', own);
    checkObject('benchOptions', this.#defaults);
    const vcd = join(waveFolderOf(this.#task), `bench${++this.#count}.vcd`);
    const options = { vcd, ...this.#defaults, ...own };
    checkList('parts', options.parts ?? []);
    return { ...options, parts: [...(options.parts ?? []), new Watch()] };
  }

  adopt<Made extends Bench>(bench: Made): Made {
    this.#made.push(bench);
    return bench;
  }

  /** Judges and closes them all, and returns what went wrong. */
  async end(): Promise<unknown[]> {
    const faults: unknown[] = [];
    for (const bench of this.#made) {
      await judge(bench, this.#task)
        .finally(() => bench.shutDown())
        .catch((error) => faults.push(error));
      bench.oversights.seen();
    }
    return faults;
  }

  /** Removes the waveforms, or says where they are if the test has failed. */
  settleWaves(): void {
    const task = this.#task;
    if (task.result?.state !== 'fail' || task.fails) {
      rmSync(waveFolderOf(task), { recursive: true, force: true });
      return;
    }
    const error = task.result.errors?.at(-1);
    for (const { settings } of this.#made) {
      if (!error || settings.vcd === undefined || error.message.includes(settings.vcd)) continue;
      const message = `${error.message}\nThe waveform (seed ${settings.seed}) is ${settings.vcd}`;
      // Some reporters print the stack, and vitest shows errors with the same stack only once.
      error.stack = error.stack?.replace(error.message, () => message);
      error.message = message;
    }
  }
}
