import { showFirstHalf } from '../../model/bus/bus-drivers.js';
import type { G2Core } from '../../model/core.js';
import { BUS_SIGNALS, WORD } from '../../model/signals/bus-signals.js';
import { invertedPins } from '../../model/signals/core-pins.js';
import { CORE, CORE_WORD, CoreWires } from '../../model/signals/core-signals.js';
import { PINS } from '../../model/signals/pin-table.js';
import { type Field, Word } from '../../model/signals/wires.js';
import { VcdWriter } from '../../waves/vcd/writer.js';
import type { Report } from '../check/results.js';
import type { BusSetup, Sample } from '../check/sample.js';
import type { Waveform } from '../report/findings.js';
import { saveFileBeside, writeBusSaveFile } from '../report/gtkw.js';
import { ScopeRecorder } from './scope-recorder.js';

/** A 100 MHz bus, in units fine enough for `core_clk_out` at the highest ratio. */
const TIMESCALE = '100ps';
const PERIOD = 100;
const HALF = PERIOD / 2;

/** The time of the rising edge that closes a cycle, in the waveforms that we write. */
export function edgeTime(cycle: number): number {
  return cycle * PERIOD + HALF;
}

export function waveformOf(file: string): Waveform {
  return { file, timescale: TIMESCALE, period: PERIOD };
}

/** What a core of our own can tell beyond its pins at the closing edge. */
export type LiveCore = Pick<G2Core, 'wires' | 'polarity' | 'halfCycleEnables' | 'clockOutRate'>;

/** The words of a core that can change in the middle of a cycle. */
const HALF_CYCLE_WORDS = [CORE_WORD.outputs + WORD.control, CORE_WORD.enables];

/** One core's scope. */
interface CoreTrack {
  readonly master: number;
  readonly scope: ScopeRecorder;
  readonly live: LiveCore | undefined;
  /** A live core's own words, but for `HALF_CYCLE_WORDS`. */
  readonly firstHalf: CoreWires;
  readonly clockOutVariable: number;
  /** The next edge of `core_clk_out`, counted from the start, and its time. */
  edge: number;
  edgeAt: number;
  clockOut: number;
}

/** Writes samples as a VCD with the scopes `bus`, `core0` and so on, and a GTKWave save file beside it. */
export class Recorder {
  readonly #waveform: Waveform;
  readonly #setup: BusSetup;
  readonly #writer: VcdWriter;
  readonly #bus: ScopeRecorder;
  readonly #cores: CoreTrack[] = [];
  readonly #clocks: number[] = [0];

  /** With the live cores, the half-cycle releases and `core_clk_out` are drawn too. */
  constructor(file: string, setup: BusSetup, cores: readonly (LiveCore | undefined)[] = []) {
    const busFields = [...BUS_SIGNALS.values()].filter(
      ({ name, word }) => setup.signals.has(name) && word !== WORD.own,
    );
    const coreFields = setup.masters.map(({ pins }): Field[] =>
      PINS.filter(({ name }) => pins.has(name)).map(({ name }) => CORE[name]),
    );
    const scopes = [
      { name: 'bus', variables: [{ name: 'sysclk', width: 1 }, ...busFields] },
      ...coreFields.map((variables, master) => ({ name: `core${master}`, variables })),
    ].filter(({ variables }) => variables.length > 0);
    this.#waveform = waveformOf(file);
    this.#setup = setup;
    this.#writer = new VcdWriter(file, { timescale: TIMESCALE, scopes });
    this.#bus = new ScopeRecorder(this.#writer, 1, busFields, [], []);
    let first = 1 + busFields.length;
    for (const [master, fields] of coreFields.entries()) {
      if (fields.length > 0) this.#addCore(master, fields, first, cores[master]);
      first += fields.length;
    }
    this.#writeSaveFile({ violations: [], tallies: [] });
  }

  /** Draws a cycle, from the edge that opens it through the edge that closes it. Cycle 0 has only its second half. */
  record(sample: Sample): void {
    const { cycle } = sample;
    const writer = this.#writer;
    const cores = this.#cores;
    writer.at(Math.max(0, edgeTime(cycle - 1)));
    this.#bus.record(sample.bus);
    for (const core of cores) {
      const half = cycle > 0 && core.live ? core.live.halfCycleEnables : 0;
      if (half !== 0) showFirstHalf(core.live!.wires, half, core.firstHalf);
      core.scope.record(half !== 0 ? core.firstHalf : sample.cores[core.master]!);
      if (core.live) this.#seekClockOut(core, Math.floor(2 * core.live.clockOutRate * cycle));
    }
    this.#drawClockOutBefore(cycle * PERIOD);
    this.#drawClock(cycle * PERIOD, 0);
    for (const core of cores) if (core.live?.halfCycleEnables) core.scope.record(sample.cores[core.master]!);
    this.#drawClockOutBefore(edgeTime(cycle));
    this.#drawClock(edgeTime(cycle), 1);
  }

  /** Leaves a whole file on disk. */
  flush(): void {
    this.#writer.flush();
  }

  /** The report gives the save file its markers. */
  close(report: Report): void {
    this.#writer.close();
    this.#writeSaveFile(report);
  }

  #addCore(master: number, fields: readonly Field[], first: number, live: LiveCore | undefined): void {
    const drawnApart = live ? [CORE.core_sysclk, CORE.core_clk_out] : [CORE.core_sysclk];
    const inverted = invertedPins(live?.polarity ?? {}).map((name) => CORE[name]);
    const scope = new ScopeRecorder(this.#writer, first, fields, drawnApart, inverted);
    if (fields.includes(CORE.core_sysclk)) this.#clocks.push(first + fields.indexOf(CORE.core_sysclk));
    const clockOutVariable = fields.includes(CORE.core_clk_out) ? first + fields.indexOf(CORE.core_clk_out) : -1;
    this.#cores.push({
      master,
      scope,
      live,
      firstHalf: new CoreWires(live?.wires.words.map((word, n) => (HALF_CYCLE_WORDS.includes(n) ? new Word() : word))),
      clockOutVariable,
      edge: 0,
      edgeAt: Number.POSITIVE_INFINITY,
      clockOut: -1,
    });
  }

  #drawClock(time: number, level: number): void {
    this.#writer.at(time);
    for (const variable of this.#clocks) this.#writer.change(variable, level, 0);
  }

  /** Draws an edge of `core_clk_out` now, and finds the time of the next. */
  #seekClockOut(core: CoreTrack, edge: number): void {
    if (core.clockOutVariable < 0) return;
    const rate = core.live!.clockOutRate;
    const level = rate === 0 ? 0 : 1 - (edge % 2);
    if (level !== core.clockOut) this.#writer.change(core.clockOutVariable, level, 0);
    core.clockOut = level;
    core.edge = edge + 1;
    core.edgeAt = Math.max(0, Math.round((HALF * core.edge) / rate) - HALF);
  }

  #drawClockOutBefore(time: number): void {
    for (;;) {
      let earliest: CoreTrack | undefined;
      for (const core of this.#cores) if (core.edgeAt < (earliest?.edgeAt ?? time)) earliest = core;
      if (!earliest) return;
      this.#writer.at(earliest.edgeAt);
      this.#seekClockOut(earliest, earliest.edge);
    }
  }

  #writeSaveFile(report: Pick<Report, 'violations' | 'tallies'>): void {
    writeBusSaveFile(saveFileBeside(this.#waveform.file), { waveform: this.#waveform, setup: this.#setup, report });
  }
}
