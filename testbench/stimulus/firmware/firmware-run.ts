import type { LocalDevice } from '../../../model/cpu/local-device.js';
import type { RegisterValues } from '../../../model/cpu/processor.js';
import { hex } from '../../../model/protocol/hex.js';
import { lineNumber } from '../../../model/protocol/line.js';
import { MSR } from '../../../model/registers.js';
import type { ExceptionEvent } from '../../../model/sideband/events.js';
import { counted } from '../../../waves/text/layout.js';
import type { Device } from '../../agents/devices/device.js';
import { DeviceClock, needsEveryClock } from '../../agents/devices/device-clock.js';
import type { Uart16550 } from '../../agents/devices/uart16550.js';
import type { Violation } from '../../check/results.js';
import type { Bench } from '../../env/bench.js';
import { CYCLES_BETWEEN_CHECKS } from '../../env/clock.js';
import type { BenchProgram } from '../../env/program.js';
import type { Findings } from '../../report/findings.js';
import { CoreTrail } from './core-trail.js';
import { Diagnosis } from './diagnosis.js';
import { isSynchronous } from './exception-text.js';
import { FirmwareError, type FirmwareFailure } from './firmware-error.js';
import { InstructionTrace } from './instruction-trace.js';
import type { Placement } from './loader.js';
import type { MemoryMap } from './memory-map.js';
import type { SymbolTable } from './symbol-table.js';
import { FirmwareWarnings } from './warnings.js';

const DEFAULT_MAX_CYCLES = 10_000_000;

export interface RunSetup {
  readonly map: MemoryMap;
  readonly placements: readonly Placement[];
  readonly symbols: SymbolTable;
  readonly uart: Uart16550 | undefined;
  /** Those that answer inside the cores, since the bus has no room for them. */
  readonly localDevices: readonly Device[];
  readonly exit: number | undefined;
  readonly maxCycles: number | undefined;
}

/** What has stopped all cores for good: the program's exit, or a failure. */
export interface Stop {
  readonly reason: FirmwareFailure;
  readonly trail: CoreTrail;
  /** For an exit: the word, and the instruction that stored it. */
  readonly code?: number;
  readonly pc?: number;
}

/** Firmware on the cores of a bench. It stops them all as soon as one exits or fails, whoever runs the clock. */
export class FirmwareRun implements BenchProgram {
  readonly bench: Bench;
  readonly setup: RunSetup;
  readonly trails: readonly CoreTrail[];
  readonly diagnosis: Diagnosis;
  readonly warnings: FirmwareWarnings;
  readonly trace: InstructionTrace;
  /** The core that came last to a branch to itself, or to an endless sleep. */
  lastParked: CoreTrail;
  /** How the latest wait for the program ended, which is what a report gives. */
  result: string | FirmwareError | undefined = undefined;
  /** How much of the console earlier waits have taken. */
  consoleRead = 0;
  /** A core that has waited for longer than the bench's timeout. */
  stalled: CoreTrail | undefined = undefined;
  /** The first rule that the bus broke, if the run is to stop there. What the program does after it means nothing. */
  brokenRule: string | undefined = undefined;

  readonly #deviceClock: DeviceClock | undefined;
  #startCycle: number;
  #stop: Stop | undefined = undefined;
  /** The stopped core's state, which hard reset replaces. */
  #stoppedDomain: object | undefined = undefined;
  #reported: Stop | undefined = undefined;

  constructor(bench: Bench, setup: RunSetup) {
    this.bench = bench;
    this.setup = setup;
    this.trace = new InstructionTrace(bench, setup.symbols);
    this.trails = bench.cores.map((core, number) => new CoreTrail(core, number));
    this.lastParked = this.trails[0]!;
    this.diagnosis = new Diagnosis(bench, this.trails, setup.symbols, setup.map);
    this.warnings = new FirmwareWarnings(bench, setup);
    this.#deviceClock = setup.localDevices.length > 0 ? new DeviceClock(setup.localDevices, bench.cores) : undefined;
    this.#startCycle = bench.cycle;
  }

  get stop(): Stop | undefined {
    return this.#stop;
  }

  /** Nothing more is to be asked of the program. */
  get failing(): boolean {
    const crashed = this.#stop !== undefined && this.#stop.reason !== 'exit';
    return crashed || this.result instanceof FirmwareError || this.brokenRule !== undefined;
  }

  get instructions(): number {
    return this.bench.cores.reduce((sum, { processor }) => sum + processor.instructions, 0);
  }

  get console(): string {
    return this.setup.uart?.output ?? '';
  }

  /** Since the start of the program. */
  get cycles(): number {
    return this.bench.cycle - this.#startCycle;
  }

  get patience(): number {
    const rests = ({ core, parked }: CoreTrail): boolean => parked || core.processor.paused;
    return this.#stop || this.trails.every(rests) || this.stalled ? 0 : this.cyclesAllowed(undefined);
  }

  start(registers: readonly RegisterValues[]): void {
    const localDevices = [...this.setup.localDevices, ...this.#exitWord()];
    this.#startCycle = this.bench.cycle;
    for (const trail of this.trails) this.#listenTo(trail);
    for (const [index, { processor }] of this.bench.cores.entries()) {
      processor.control.machineChecks = true;
      processor.localDevices.push(...localDevices);
      processor.start(registers[index]);
    }
    if (this.#stop) this.#pauseAll();
  }

  get needsEveryClock(): boolean {
    return this.setup.localDevices.some(needsEveryClock);
  }

  clock(): void {
    const { cycle, env, settings } = this.bench;
    this.#deviceClock?.clock(env.tracker.inReset);
    if ((cycle + 1) % CYCLES_BETWEEN_CHECKS === 0)
      this.stalled = this.trails.filter((trail) => trail.stalledFor(cycle) >= settings.timeout)[0];
  }

  kill(trail: CoreTrail): void {
    this.#stopAll({ reason: 'killed', trail });
  }

  stopAtBusErrors(): void {
    const note = ({ severity, rule, cycle }: Violation): void => {
      if (severity === 'error') this.brokenRule ??= `${rule} in cycle ${cycle}`;
    };
    this.bench.violations.forEach(note);
    this.bench.on('violation', note);
  }

  /** Lets the cores go on, unless the program is over. One that the test has paused beside others stays so. */
  resume(): void {
    if (this.#stop && this.#stop.trail.core.domain === this.#stoppedDomain) return;
    this.#stop = undefined;
    const controls = this.bench.cores.map(({ processor }) => processor.control);
    if (!controls.every(({ paused }) => paused)) return;
    for (const control of controls) {
      control.paused = false;
      control.limit = Number.POSITIVE_INFINITY;
    }
  }

  /** How long a wait that starts now may last. */
  cyclesAllowed(asked: number | undefined): number {
    const { maxCycles } = this.setup;
    if (maxCycles === undefined) return asked ?? DEFAULT_MAX_CYCLES;
    return Math.min(asked ?? Number.POSITIVE_INFINITY, maxCycles - this.cycles);
  }

  /** A store is posted, so its TEA may come after the exit, when the core is no longer there to take the machine check. */
  checkLastStores(): void {
    const { exit } = this.setup;
    for (const trail of this.#stop?.reason === 'exit' ? this.trails : []) {
      const { core, refused } = trail;
      const address = refused?.address;
      if (
        address === undefined ||
        lineNumber(address) === lineNumber(exit!) ||
        core.domain.exceptions.due !== 'machine-check'
      )
        continue;
      if (core.register('MSR') & MSR.ME)
        this.warnings.add(
          'late TEA',
          () => `TEA ended an access of ${core.name} to ${hex(address)} as the program exited.`,
        );
      else this.#stop = { ...this.#stop, reason: 'checkstop', trail };
    }
  }

  /** The failure that has stopped the cores. It now counts as reported. */
  takeFailure(): FirmwareError {
    const { reason, trail } = this.#stop!;
    this.#reported = this.#stop;
    return this.diagnosis.failure(reason, trail);
  }

  exitText(): string {
    const { trail, code, pc } = this.#stop!;
    const value = code! > 0xffff ? hex(code!) : code;
    return `${trail.core.name} exited with the code ${value} at ${this.setup.symbols.place(pc!)}`;
  }

  explain(): string {
    const stop = this.#stop;
    if (stop?.reason === 'exit') return `${this.exitText()}.`;
    return stop ? this.takeFailure().message : this.trails.map((trail) => this.diagnosis.standing(trail)).join('\n');
  }

  throwUnreported(): void {
    if (this.#stop && this.#stop.reason !== 'exit' && this.#stop !== this.#reported) throw this.takeFailure();
  }

  addTo(findings: Findings): Findings {
    const { result, instructions, cycles, console } = this;
    const failed = result instanceof FirmwareError;
    const work = `${counted(instructions, 'instruction')} in ${counted(cycles, 'cycle')}`;
    const detail = failed ? `${result.message}\nIt ran ${work}.` : [result, work].filter(Boolean).join('; ');
    return {
      ...findings,
      tests: [...(findings.tests ?? []), { name: 'firmware', status: failed ? 'failed' : 'passed', detail, cycles }],
      notes: [...this.warnings.list.map((text) => `Warning: ${text}`), ...(findings.notes ?? [])],
      console,
      extra: { ...findings.extra, instructions, console, exitCode: this.#stop?.code ?? null },
    };
  }

  /** An exit word that no memory is known to hold would get TEA on the bus, or no answer at all. */
  #exitWord(): LocalDevice[] {
    const { exit, map } = this.setup;
    const homeless = exit !== undefined && ['nothing', 'unknown'].includes(map.occupantOf(exit));
    return homeless ? [{ base: exit, size: 4, mayBeCached: true, read: () => 0, write: () => {} }] : [];
  }

  #listenTo(trail: CoreTrail): void {
    const { core } = trail;
    const { processor } = core;
    core.on('exception', (event) => this.#onException(trail, event));
    core.on('checkstop', () => this.#stopAll({ reason: 'checkstop', trail }));
    core.on('halt', ({ cause }) => {
      if (trail.parked) this.lastParked = trail;
      else this.#stopAll({ reason: cause, trail });
    });
    if (this.setup.exit === undefined) return;
    processor.watchStores(this.setup.exit, (code) => this.#stopAll({ reason: 'exit', trail, code, pc: processor.pc }));
  }

  #onException(trail: CoreTrail, event: ExceptionEvent): void {
    const taken = trail.noteException(event);
    const repeats = isSynchronous(taken) && taken.pc === taken.vector && trail.interrupted?.vector === taken.vector;
    if (repeats) [trail.exception, trail.interrupted] = [trail.interrupted, undefined];
    if (repeats || !this.setup.map.mayHoldHandler(event.vector)) this.#stopAll({ reason: 'no-handler', trail });
  }

  #stopAll(stop: Stop): void {
    if (this.#stop) return;
    this.#stop = stop;
    this.#stoppedDomain = stop.trail.core.domain;
    this.#pauseAll();
  }

  /** The limit stops a core that is in the middle of a bus clock, with core clocks left. */
  #pauseAll(): void {
    for (const { processor } of this.bench.cores) {
      processor.control.limit = processor.instructions;
      processor.pause();
    }
  }
}
