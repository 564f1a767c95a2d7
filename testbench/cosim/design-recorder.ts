import { closeSync, statSync } from 'node:fs';
import { HARD_RESET_CYCLES } from '../../model/protocol/reset.js';
import { openNamelessFile } from '../../waves/files/nameless-file.js';
import { type AddedVariable, addToVcd } from '../../waves/vcd/merge.js';
import type { Report } from '../check/results.js';
import type { BusSetup } from '../check/sample.js';
import { edgeTime, PERIOD, waveformOf } from '../env/timing.js';
import type { Waveform } from '../report/findings.js';
import { saveFileBeside, writeBusSaveFile } from '../report/gtkw.js';
import { type RtlPort, type Simulation, SimulationStopped } from './simulators/simulator.js';

const COUNTER = { scope: 'bench', name: 'cycle', first: edgeTime(0), period: PERIOD } as const;
const OWN_SCOPES = /^(bus|bench|core\d+)$/;
const FS_PER_NS = 1e6;

/** A waveform, and what its save file is made from. */
export interface Recording {
  readonly waveform: Waveform;
  readonly setup: BusSetup;
  readonly report: Pick<Report, 'violations' | 'tallies'>;
}

interface RecordedDesign {
  readonly top: string;
  readonly ports: readonly RtlPort[];
  readonly periodNs: number;
}

const recordingsOfStops = new WeakMap<object, Recording>();

/** The waveform that shows a stop of the simulation, if that run had one. The bench may have wrapped the stop. */
export function recordingOf(error: unknown): Recording | undefined {
  return error instanceof Error ? (recordingsOfStops.get(error) ?? recordingOf(error.cause)) : undefined;
}

/** Adds the simulator's dump of a design to the bench's waveform, once both are closed. */
export class DesignRecorder {
  /** For the simulator to write to. */
  readonly dump: number = openNamelessFile();
  readonly #file: string;
  readonly #design: RecordedDesign;
  #stop: SimulationStopped | undefined;
  #closed = false;
  #waveform: Waveform | undefined;

  constructor(file: string, design: RecordedDesign) {
    this.#file = file;
    this.#design = design;
  }

  /** Once finished. */
  get waveform(): Waveform | undefined {
    return this.#waveform;
  }

  /** The same simulation, but that a stop is noted, so that the save file can open there. */
  watch(simulation: Simulation): Simulation {
    const noting = (action: () => void) => (): void => {
      try {
        action();
      } catch (error) {
        if (error instanceof SimulationStopped) this.#stop ??= error;
        throw error;
      }
    };
    return {
      inputs: simulation.inputs,
      outputs: simulation.outputs,
      step: noting(() => simulation.step()),
      resetEnded: () => simulation.resetEnded(),
      close: noting(() => simulation.close()),
    };
  }

  /** Idempotent. */
  finish(setup: BusSetup, report: Recording['report'], ofBus: Waveform = waveformOf(this.#file)): void {
    if (this.#closed) return;
    try {
      // A pipe or a device cannot be read back, and keeps the bus alone.
      if (!statSync(this.#file, { throwIfNoEntry: false })?.isFile()) return;
      const stopTime = this.#stop && edgeTime(Math.max(0, this.#stop.cycle));
      const waveform = { ...ofBus, design: { ...this.#merge(ofBus), report, stopTime } };
      const recording = { waveform, setup, report };
      this.#waveform = waveform;
      if (this.#stop) recordingsOfStops.set(this.#stop, recording);
      writeBusSaveFile(saveFileBeside(this.#file), recording);
    } finally {
      this.close();
    }
  }

  close(): void {
    if (!this.#closed) closeSync(this.dump);
    this.#closed = true;
  }

  #merge({ window }: Waveform): Pick<NonNullable<Waveform['design']>, 'top' | 'counter' | 'ports'> {
    const { top, ports, periodNs } = this.#design;
    const newName = OWN_SCOPES.test(top) ? `${top}_dut` : top;
    const timeBase = (unitFs: number) => {
      const period = (periodNs * FS_PER_NS) / unitFs;
      return (time: number): number => {
        const within = time % period;
        const cycle = Math.round((time - within) / period) - 1 - HARD_RESET_CYCLES;
        // Down, so that what comes before an edge stays before it.
        return edgeTime(cycle) + Math.floor((within * PERIOD) / period);
      };
    };
    const added = addToVcd(this.#file, { dump: this.dump, scope: 'dut', newName, timeBase, counter: COUNTER, window });
    // VHDL's names have no case.
    const variableOf = ({ name }: RtlPort): AddedVariable | undefined =>
      added.find((variable) => variable.name === name) ??
      added.find((variable) => variable.name === name.toLowerCase());
    return {
      top,
      counter: `${COUNTER.scope}.${COUNTER.name}[31:0]`,
      ports: ports.flatMap((port) => {
        const variable = variableOf(port);
        return variable ? [{ path: `${newName}.${variable.name}${variable.range}`, width: port.width }] : [];
      }),
    };
  }
}
