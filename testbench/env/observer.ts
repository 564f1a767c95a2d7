import { Checker } from '../check/checker.js';
import type { CheckOptions } from '../check/options.js';
import type { Excerpt, Report, Violation } from '../check/results.js';
import type { BusSetup, Sample } from '../check/sample.js';
import type { Waveform } from '../report/findings.js';
import type { ProgramProbe } from './program-probe.js';
import type { LiveCore } from './recorder.js';
import type { WaveformWindow } from './waveform-window.js';
import { tellingOfErrors, WindowRecorder } from './window-recorder.js';

/** What an observer is to watch. */
export interface Observation {
  readonly setup: BusSetup;
  readonly options: CheckOptions;
  readonly vcd: string | undefined;
  readonly vcdWindow?: WaveformWindow | undefined;
  /** The one sample that the bench fills again in each cycle, and its cores. */
  readonly sample: Sample;
  readonly cores: readonly LiveCore[];
}

/** The parts of a bench that only look at the bus: the checker and the recorder. Nothing on the bus depends on them. */
export interface Observer {
  /** Takes the cycle that the sample now holds. */
  observe(): void;
  /** While this is true, cycles of an idle bus need not be observed one by one: `skip` accounts for them. */
  readonly atRest?: boolean;
  skip?(cycles: number): void;
  raise(...finding: Parameters<Checker['raise']>): void;
  forget(address: number, size: number): void;
  isIdle(): boolean;
  violations(): readonly Violation[];
  openWork(): string[];
  /** Leaves a whole waveform on disk. */
  flush(): void;
  /** The tenures that are open will never end, and that is nobody's fault. */
  abandon?(): void;
  /** The cores are about to run firmware. */
  follow?(probe: ProgramProbe): void;
  /** What has been recorded. */
  waveform?(): Waveform | undefined;
  /** Gives the verdict. */
  finish(): Report;
  /** Closes the waveform. Call it after `finish`. */
  close(): void;
  excerptOf(violation: Violation): Excerpt | undefined;
}

export type ObserverClass = new (observation: Observation) => Observer;

/** Checks each cycle before the bench goes on to the next. */
export class LocalObserver implements Observer {
  readonly #sample: Sample;
  readonly #checker: Checker;
  readonly #recorder: WindowRecorder | undefined;

  constructor({ setup, options, vcd, vcdWindow, sample, cores }: Observation) {
    this.#sample = sample;
    this.#checker = new Checker(setup, vcdWindow ? tellingOfErrors(options, () => this.#recorder) : options);
    this.#recorder = vcd === undefined ? undefined : new WindowRecorder(vcd, vcdWindow, setup, cores);
  }

  observe(): void {
    if (this.#recorder !== undefined) {
      this.#recorder.readPrograms();
      this.#recorder.record(this.#sample);
    }
    this.#checker.check(this.#sample);
  }

  get atRest(): boolean {
    return (this.#recorder?.atRest ?? true) && this.#checker.atRest;
  }

  skip(cycles: number): void {
    this.#checker.repeat(this.#sample, cycles);
  }

  raise(...finding: Parameters<Checker['raise']>): void {
    this.#checker.raise(...finding);
  }

  forget(address: number, size: number): void {
    this.#checker.forget(address, size);
  }

  isIdle(): boolean {
    return this.#checker.idle;
  }

  violations(): readonly Violation[] {
    return this.#checker.violations;
  }

  openWork(): string[] {
    return this.#checker.openWork();
  }

  flush(): void {
    this.#recorder?.flush();
  }

  abandon(): void {
    if (!this.#checker.idle) this.#checker.gap();
  }

  follow(probe: ProgramProbe): void {
    this.#checker.causeOf = (master) => probe.causes.ofTenure(master);
    this.#recorder?.follow(probe);
  }

  waveform(): Waveform | undefined {
    return this.#recorder?.waveform;
  }

  finish(): Report {
    return this.#checker.finish();
  }

  close(): void {
    this.#recorder?.close(this.finish());
  }

  excerptOf(violation: Violation): Excerpt | undefined {
    return this.#checker.excerptOf(violation);
  }
}
