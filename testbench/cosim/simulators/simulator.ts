import { HARD_RESET_CYCLES } from '../../../model/protocol/reset.js';
import { InputError } from '../../../waves/files/input-error.js';

/** Where to look for a module that the files do not define. */
export interface Libraries {
  readonly files: readonly string[];
  /** In these, a module is in the file that has its name and one of the extensions. */
  readonly folders: readonly string[];
  readonly extensions: readonly string[];
}

export const SIMULATOR_NAMES = { icarus: 'Icarus Verilog', verilator: 'Verilator', ghdl: 'GHDL' } as const;
export type SimulatorName = keyof typeof SIMULATOR_NAMES;

/** What to compile. */
export interface Design {
  readonly files: readonly string[];
  readonly top: string;
  readonly includes: readonly string[];
  readonly libraries: Libraries;
  readonly defines: Readonly<Record<string, string>>;
  /** For Verilog each value is an expression. For VHDL it is as the user gave it, since its form depends on the type. */
  readonly parameters: Readonly<Record<string, string>>;
  /** Passed to `iverilog`, `verilator` or `ghdl` as they are. */
  readonly simArgs: readonly string[];
}

/** A port of the top module, as the simulator elaborated it: `[left:right]`. */
export interface RtlPort {
  readonly name: string;
  readonly direction: 'input' | 'output' | 'inout';
  readonly width: number;
  readonly left: number;
  readonly right: number;
  /** The default value of an input, in the form of a tie. */
  readonly usual?: string;
}

/** Some bits of a port. `low` counts from the port's rightmost bit. */
export interface PortSlice {
  readonly port: RtlPort;
  readonly low: number;
  readonly width: number;
  readonly inverted: boolean;
  readonly reversed: boolean;
}

/** Up to 32 bits that cross to the simulator and back in each clock, and the ports that they join. */
export interface Net {
  readonly word: number;
  readonly shift: number;
  /** One active-low bit with a pull-up. */
  readonly pulledUp: boolean;
  /** The inputs and inouts that it feeds. With `loop`, an input also sees what `source` drives. */
  readonly sinks: readonly (PortSlice & { readonly loop: boolean })[];
  /** The output or inout that is read back. */
  readonly source: PortSlice | undefined;
  /** While this bit is low, `source` floats. */
  readonly enable?: PortSlice;
}

/**
 * A clock that runs by itself. It is low until the bus clock first rises, and rises with it. From then on it is high for
 * half of each period, rounded down to a picosecond.
 */
export interface FurtherClock {
  readonly slice: PortSlice;
  readonly periodPs: number;
}

/** How the top module is wired to the exchange. The bus clock rises at the end of step n, at n times `periodNs`. */
export interface Harness {
  readonly ports: readonly RtlPort[];
  readonly clocks: readonly PortSlice[];
  readonly furtherClocks: readonly FurtherClock[];
  readonly nets: readonly Net[];
  readonly words: number;
  readonly periodNs: number;
  /** Some simulations of this build will be given a `dump`. */
  readonly dumps: boolean;
}

export interface SimulationOptions {
  /** Takes what the RTL prints. */
  readonly onOutput: (text: string) => void;
  /** How long one clock may take. */
  readonly hangSeconds: number;
  /**
   * The descriptor of an empty file with no name. Once the simulation is closed, it holds a VCD in the simulator's own
   * time, in which the design is the first scope named `dut`. The caller closes it.
   */
  readonly dump?: number | undefined;
}

/** The first clock may take this many times as long, since it also loads the design and runs its `initial` blocks. */
export const FIRST_CLOCK_HANG_FACTOR = 3;

/** A running design. Word n of the exchange is a level at index 2n and its unknown bits at 2n + 1, as in `Wires`. */
export interface Simulation {
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  /** One cycle: applies `inputs`, runs the falling edge, fills `outputs`, and runs the rising edge. */
  step(): void;
  /** The first reset is over, so the design's assertions count from the next step on. */
  resetEnded(): void;
  /** Idempotent. Throws if an assertion has failed that no step has reported. */
  close(): void;
}

/** A compiled design, which can be started any number of times. It holds no process and no temporary file. */
export interface Build {
  (options: SimulationOptions): Simulation;
  /** Says what the simulator had to leave out. */
  readonly warning?: string;
}

/** A design that the simulator has read and accepted. */
export interface Elaboration {
  readonly ports: readonly RtlPort[];
  build(harness: Harness): Promise<Build>;
}

/** All that a simulator has to provide. */
export type Simulator = (design: Design, hangSeconds: number) => Promise<Elaboration>;

export type StopCause = 'finish' | 'vhdlFinish' | 'error' | 'earlyError' | 'hang' | 'oscillation' | 'crash';

const STOPS: Readonly<Record<StopCause, readonly [what: string, advice: string]>> = {
  finish: [
    'the RTL ended the simulation with $finish or $stop',
    'g2bus decides when a run ends: leave testbench code out of the files, or guard it with `ifdef',
  ],
  error: ['the RTL stopped on an error or a failed assertion of its own', 'Mend what it reports'],
  vhdlFinish: [
    'the RTL ended the simulation with finish or stop',
    'g2bus decides when a run ends: leave testbench code out of the design',
  ],
  earlyError: [
    'the RTL stopped on an error or a failed assertion of its own',
    "Mend what it reports. If it only met registers that are still 'U', guard it with the reset",
  ],
  oscillation: ['the RTL does not settle', 'Look for a combinational loop'],
  hang: [
    'the simulation hangs',
    'Look for an endless loop or for logic that oscillates; if the design is only slow, raise --hang-seconds',
  ],
  crash: ['the simulator crashed', 'Run the design in the simulator alone, or try another simulator'],
};

/** The simulation cannot go on. */
export class SimulationStopped extends InputError {
  /** As the bench and its waveform count. It is negative in the reset that comes before the bench starts. */
  readonly cycle: number;

  /** `clock` counts from 1 at power-up. */
  constructor(top: string, cause: StopCause, clock: number, detail: string) {
    const [what, advice] = STOPS[cause];
    const cycle = clock - 1 - HARD_RESET_CYCLES;
    const when = cycle < 0 ? `in clock ${clock} of the power-up reset` : `in cycle ${cycle}`;
    super(`${top}: ${what}, ${when}${detail ? ` (${detail.trim()})` : ''}. ${advice}.`);
    this.cycle = cycle;
  }
}
