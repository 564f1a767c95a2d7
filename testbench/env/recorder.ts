import { showFirstHalf } from '../../model/bus/bus-drivers.js';
import type { CoreSettings } from '../../model/options.js';
import { BUS_SIGNALS, WORD } from '../../model/signals/bus-signals.js';
import { invertedPins } from '../../model/signals/core-pins.js';
import { CORE, CORE_WORD, CoreWires, sharedSignalOf } from '../../model/signals/core-signals.js';
import { PINS, type PinName } from '../../model/signals/pin-table.js';
import type { Field } from '../../model/signals/wires.js';
import { type Declaration, type VcdVariable, VcdWriter } from '../../waves/vcd/writer.js';
import type { Report } from '../check/results.js';
import type { BusSetup, Sample } from '../check/sample.js';
import type { ShownCycles, Waveform } from '../report/findings.js';
import { saveFileBeside, writeBusSaveFile } from '../report/gtkw.js';
import { ClockOutRecorder } from './clock-out-recorder.js';
import type { ProgramProbe } from './program-probe.js';
import { ProgramRecorder } from './program-recorder.js';
import { ScopeRecorder } from './scope-recorder.js';
import { edgeTime, PERIOD, TIMESCALE, waveformOf } from './timing.js';

/** What a core of our own can tell beyond its pins at the closing edge. */
export interface LiveCore {
  readonly wires: CoreWires;
  readonly polarity: CoreSettings['polarity'];
  /** The enables that have the other level in the first half of this cycle. */
  readonly halfCycleEnables: number;
  readonly clockOutRate: number;
}

/** The words of a core that can change in the middle of a cycle. */
const HALF_CYCLE_WORDS = (1 << (CORE_WORD.outputs + WORD.control)) | (1 << CORE_WORD.enables);

const SYSCLK: Declaration = { name: 'sysclk', width: 1 };

interface Pin extends Declaration {
  readonly field: Field;
  readonly inverted: boolean;
}

/** A live core's shared inputs are the bus's own wires, and are declared so, as a simulator declares a port. */
function pinsOf(present: ReadonlySet<PinName>, busFields: readonly Field[], live: LiveCore | undefined): Pin[] {
  const invertedNames = invertedPins(live?.polarity ?? {});
  return PINS.filter(({ name }) => present.has(name)).map(({ name, width, direction }) => {
    const inverted = invertedNames.includes(name);
    const wire = live && direction === 'in' && !inverted ? sharedSignalOf(name) : undefined;
    const sameAs = name === 'core_sysclk' ? SYSCLK : busFields.find((field) => field === wire);
    return { name, width, sameAs, field: CORE[name], inverted };
  });
}

/** One core's scope. */
interface CoreTrack {
  readonly master: number;
  /** The pins in `HALF_CYCLE_WORDS`, and the others. */
  readonly controls: ScopeRecorder;
  readonly others: ScopeRecorder;
  readonly live: LiveCore | undefined;
  /** What `controls` is to show now. */
  readonly shown: CoreWires;
}

function drawControls({ controls, shown }: CoreTrack, wires: CoreWires, halfCycleEnables: number): void {
  shown.enables.copyFrom(wires.enables);
  shown.outputs.control.copyFrom(wires.outputs.control);
  if (halfCycleEnables !== 0) showFirstHalf(wires, halfCycleEnables, shown);
  controls.record(shown);
}

/** Writes samples as a VCD with the scopes `bus`, `core0` and so on, and a GTKWave save file beside it. */
export class Recorder {
  readonly #waveform: Waveform;
  readonly #setup: BusSetup;
  readonly #writer: VcdWriter;
  readonly #bus: ScopeRecorder;
  readonly #cores: CoreTrack[] = [];
  readonly #clock: VcdVariable;
  readonly #clockOuts: ClockOutRecorder;
  readonly #usesSampleTimes: boolean;
  #programs: ProgramRecorder | undefined = undefined;
  #hasWindow = false;
  #firstCycle = 0;
  #cycles = 0;
  #firstEdge = 0;
  #lastEdge = 0;

  /** With the live cores, the half-cycle releases and `core_clk_out` are drawn too. With a timescale, each edge is at its sample's time. */
  constructor(file: string, setup: BusSetup, cores: readonly (LiveCore | undefined)[] = [], timescale?: string) {
    const busFields = [...BUS_SIGNALS.values()].filter(
      ({ name, word }) => setup.signals.has(name) && word !== WORD.own,
    );
    const corePins = setup.masters.map(({ pins }, master) => pinsOf(pins, busFields, cores[master]));
    const scopes = [
      { name: 'bus', variables: [SYSCLK, ...busFields] },
      ...corePins.map((variables, master) => ({ name: `core${master}`, variables })),
    ].filter(({ variables }) => variables.length > 0);
    this.#waveform = timescale === undefined ? waveformOf(file) : { file, timescale };
    this.#usesSampleTimes = timescale !== undefined;
    this.#setup = setup;
    this.#writer = new VcdWriter(file, { timescale: timescale ?? TIMESCALE, scopes });
    this.#bus = new ScopeRecorder(this.#writer);
    this.#clockOuts = new ClockOutRecorder(this.#writer);
    const variables = [...this.#writer.variables];
    this.#clock = variables.shift()!;
    for (const field of busFields) this.#bus.add(field, variables.shift()!, false);
    for (const [master, pins] of corePins.entries()) {
      if (pins.length > 0) this.#addCore(master, pins, variables.splice(0, pins.length), cores[master]);
    }
    this.#writeSaveFile({ violations: [], tallies: [] });
  }

  get waveform(): Waveform {
    const window: ShownCycles = {
      firstCycle: this.#firstCycle,
      cycles: this.#cycles,
      start: this.#firstEdge,
      end: this.#lastEdge,
    };
    const programs = this.#programs?.cores;
    return { ...this.#waveform, ...(this.#hasWindow && { window }), ...(programs && { programs }) };
  }

  /** It will be given only some of the run's cycles, so the save file is to keep to those. */
  limitToWindow(): void {
    this.#hasWindow = true;
  }

  /** Adds each core's PC and function. */
  follow(probe: ProgramProbe): void {
    this.#programs ??= new ProgramRecorder(this.#writer, probe);
    this.#writeSaveFile({ violations: [], tallies: [] });
  }

  /**
   * Draws a cycle, from the edge that opens it through the edge that closes it. Cycle 0 has only its second half. `pcs` is
   * by core. `timeBefore` is that of the sample before, which counts only if that was not drawn.
   */
  record(sample: Sample, pcs?: readonly number[], timeBefore = 0): void {
    const { cycle } = sample;
    const cores = this.#cores;
    if (this.#cycles++ === 0 && cycle > 0 && this.#hasWindow) this.#openLate(cycle, timeBefore);
    const start = this.#lastEdge;
    const end = this.#usesSampleTimes ? Math.max(sample.time, start + Math.min(cycle + 1, 2)) : edgeTime(cycle);
    this.#lastEdge = end;
    this.#writer.at(start);
    this.#bus.record(sample.bus);
    if (this.#programs !== undefined) this.#programs.record(pcs!);
    for (let index = 0; index < cores.length; index++) {
      const core = cores[index]!;
      const wires = sample.cores[core.master]!;
      core.others.record(wires);
      drawControls(core, wires, cycle > 0 && core.live ? core.live.halfCycleEnables : 0);
    }
    this.#clockOuts.drawFirstHalf(cycle);
    this.#drawClock(this.#usesSampleTimes ? Math.floor((start + end) / 2) : cycle * PERIOD, 0);
    for (let index = 0; index < cores.length; index++) {
      const core = cores[index]!;
      if (core.live && core.live.halfCycleEnables !== 0) drawControls(core, core.live.wires, 0);
    }
    this.#clockOuts.drawSecondHalf(cycle);
    this.#drawClock(end, 1);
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

  #addCore(master: number, pins: readonly Pin[], variables: VcdVariable[], live: LiveCore | undefined): void {
    const [controls, others] = [new ScopeRecorder(this.#writer), new ScopeRecorder(this.#writer)];
    for (const [index, { field, inverted, sameAs }] of pins.entries()) {
      const scope = HALF_CYCLE_WORDS & (1 << field.word) ? controls : others;
      if (field === CORE.core_clk_out && live) this.#clockOuts.add(live, variables[index]!);
      else if (!sameAs) scope.add(field, variables[index]!, inverted);
    }
    this.#cores.push({ master, controls, others, live, shown: new CoreWires() });
  }

  #openLate(cycle: number, timeBefore: number): void {
    this.#firstCycle = cycle;
    this.#firstEdge = this.#lastEdge = this.#usesSampleTimes ? timeBefore : edgeTime(cycle - 1);
    this.#drawClock(this.#firstEdge, 1);
  }

  #drawClock(time: number, level: number): void {
    this.#writer.at(time);
    this.#writer.change(this.#clock, level, 0);
  }

  #writeSaveFile(report: Pick<Report, 'violations' | 'tallies'>): void {
    writeBusSaveFile(saveFileBeside(this.#waveform.file), { waveform: this.waveform, setup: this.#setup, report });
  }
}
