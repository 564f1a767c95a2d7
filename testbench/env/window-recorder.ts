import type { CheckOptions } from '../check/options.js';
import type { Report } from '../check/results.js';
import type { BusSetup, Sample } from '../check/sample.js';
import type { Waveform } from '../report/findings.js';
import { CycleHistory } from './cycle-history.js';
import { NO_PC, type ProgramProbe } from './program-probe.js';
import { type LiveCore, Recorder } from './recorder.js';
import type { WaveformWindow } from './waveform-window.js';

/** Enough to show how the tenure at fault ends. */
const CYCLES_AFTER_ERROR = 8;
/** More cycles than the clock passes in one quiet stretch. */
const WAKING_CYCLES = 1024;
const NEVER = Number.POSITIVE_INFINITY;

/** A checker's options, with a listener that tells a recorder of errors. The checker is made first, since it may refuse them. */
export function tellingOfErrors(options: CheckOptions, recorder: () => WindowRecorder | undefined): CheckOptions {
  return {
    ...options,
    onViolation: (violation) => {
      if (violation.severity === 'error') recorder()?.noteError();
      options.onViolation?.(violation);
    },
  };
}

/** Records a bench's cycles: all of them, or those of a window. */
export class WindowRecorder {
  readonly #recorder: Recorder;
  readonly #window: WaveformWindow | undefined;
  /** With `last`, every cycle goes through it. */
  readonly #history: CycleHistory | undefined;
  /** By core. */
  readonly #pcs: number[];
  #probe: ProgramProbe | undefined = undefined;
  #reachedSymbol: (() => boolean) | undefined = undefined;
  /** The first and the last cycle to draw, once they are known. */
  #first = NEVER;
  #last = NEVER;
  #cycle = -1;
  #time = 0;

  /** `cores` and `timescale` are as for a `Recorder`. */
  constructor(
    file: string,
    window: WaveformWindow | undefined,
    setup: BusSetup,
    cores: readonly LiveCore[],
    timescale?: string,
  ) {
    const { from = 0, to, last } = window ?? {};
    this.#window = window;
    this.#history = last === undefined ? undefined : new CycleHistory(last, setup, cores);
    this.#recorder = new Recorder(file, setup, this.#history?.cores ?? cores, timescale);
    this.#pcs = setup.masters.map(() => NO_PC);
    if (window) this.#recorder.limitToWindow();
    if (to !== undefined) this.#last = to;
    if (last === undefined && typeof from === 'number') this.#openAt(from);
  }

  /** The coming cycles are not drawn. While the start is unknown, any of them may be the first. */
  get atRest(): boolean {
    return this.#cycle >= this.#last || (this.#first !== NEVER && this.#cycle + WAKING_CYCLES < this.#first);
  }

  get waveform(): Waveform {
    return this.#recorder.waveform;
  }

  /** A rule has found an error in the latest cycle. */
  noteError(): void {
    if (this.#history === undefined || this.#last !== NEVER) return;
    this.#last = this.#cycle + CYCLES_AFTER_ERROR;
    this.#drawHistory();
  }

  /** Throws a RangeError if the window is to open at a symbol that the program lacks. */
  follow(probe: ProgramProbe): void {
    const from = this.#window?.from;
    if (typeof from === 'string') this.#reachedSymbol = probe.watchFor(from);
    this.#probe = probe;
    this.#recorder.follow(probe);
  }

  /** Call it in each cycle, before the cores have the edge that closes it. */
  readPrograms(): void {
    const probe = this.#probe;
    if (probe === undefined) return;
    for (let core = 0; core < probe.cores; core++) this.#pcs[core] = probe.pcOf(core);
    if (this.#reachedSymbol?.() !== true) return;
    this.#reachedSymbol = undefined;
    this.#openAt(this.#cycle + 1);
  }

  record(sample: Sample): void {
    const { cycle } = sample;
    const timeBefore = this.#time;
    this.#cycle = cycle;
    this.#time = sample.time;
    if (cycle > this.#last) return;
    if (this.#history !== undefined) {
      this.#history.put(sample, this.#pcs);
      if (this.#last !== NEVER) this.#drawHistory();
    } else if (cycle >= this.#first) {
      this.#recorder.record(sample, this.#pcs, timeBefore);
    }
  }

  flush(): void {
    this.#recorder.flush();
  }

  close(report: Report): void {
    this.#drawHistory();
    this.#recorder.close(report);
  }

  #openAt(cycle: number): void {
    const clocks = this.#window?.clocks;
    this.#first = cycle;
    if (clocks !== undefined) this.#last = cycle + clocks - 1;
  }

  #drawHistory(): void {
    const history = this.#history;
    while (history !== undefined && history.length > 0) {
      history.takeOldest();
      this.#recorder.record(history.sample, history.pcs, history.timeBefore);
    }
  }
}
