import { hex } from '../../../model/protocol/hex.js';
import { counted } from '../../../waves/text/layout.js';
import type { CoreTrail } from './core-trail.js';
import type { FirmwareError, FirmwareFailure } from './firmware-error.js';
import type { FirmwareRun } from './firmware-run.js';

/** Time for a store that has left the core to reach its device, and for a reset that is on its way to arrive. */
const SETTLING_CYCLES = 8;

/** What a program is run for. Whichever of these comes first will do. */
export interface Goal {
  /** An effective address that a core is about to execute; any core, unless `core` names one. */
  readonly address?: number | undefined;
  readonly core?: number | undefined;
  /** Text on the console, after that which earlier goals have met. */
  readonly text?: string | undefined;
  /** The code with which it is to exit. */
  readonly exit?: number | 'any' | undefined;
  readonly event?: { readonly name: string; happened(): boolean } | undefined;
  readonly maxCycles?: number | undefined;
}

/** One wait for a program to meet a goal. It leaves how that ended in the run's `result`. */
export class GoalWait {
  /** The core that came to the goal's address. */
  arrived: CoreTrail | undefined = undefined;

  readonly #run: FirmwareRun;
  readonly #goal: Goal;
  readonly #deadline: number;
  /** The cores that have the goal's breakpoint. */
  readonly #watched: readonly CoreTrail[];
  #searched = -1;
  /** The cycles since which the program has stood still, and since which its cores have been off the bus too. */
  #stillSince: number | undefined = undefined;
  #quietSince = 0;

  constructor(run: FirmwareRun, goal: Goal) {
    const { address, core, text, exit } = goal;
    if (text !== undefined && !run.setup.uart)
      throw new RangeError("There is no console to wait on: add a Uart16550 to the bench's devices");
    if (exit !== undefined && run.setup.exit === undefined)
      throw new RangeError('There is no exit to wait for: give its address as the option exit');
    run.resume();
    this.#run = run;
    this.#goal = goal;
    this.#deadline = run.bench.cycle + run.cyclesAllowed(goal.maxCycles);
    const mayArrive = (trail: CoreTrail): boolean =>
      (core ?? trail.number) === trail.number && !trail.core.processor.paused;
    this.#watched = address === undefined ? [] : run.trails.filter(mayArrive);
    for (const trail of this.#watched) trail.core.processor.control.breakpoints.add(address!);
  }

  /** Such as `the UART to send "login:"`. */
  get awaited(): string {
    const { address, core, text, exit, event } = this.#goal;
    const { symbols, exit: exitAddress } = this.#run.setup;
    const parts = [
      address !== undefined &&
        `${core === undefined ? 'the program' : `core${core}`} to reach ${symbols.place(address)}`,
      text !== undefined && `the UART to send ${JSON.stringify(text)}`,
      exit !== undefined && `the code ${exit === 'any' ? 'of its exit' : exit} at ${hex(exitAddress!)}`,
      event && `the event ${event.name}`,
    ];
    return parts.filter(Boolean).join(', or for ');
  }

  /** Before this cycle, only the bus or an event of a core can end the wait. A program that has stopped is timed by the cycle. */
  get quietUntil(): number {
    const run = this.#run;
    return run.stop !== undefined || this.#stillSince !== undefined ? 0 : this.#deadline;
  }

  /** Call it now, and after every edge, until it says so. */
  over(): boolean {
    const result = this.#look();
    if (result === undefined) return false;
    this.#run.result = result;
    this.close();
    return true;
  }

  /** A core that stands at the breakpoint goes on with the next clock. */
  close(): void {
    for (const { core } of this.#watched) {
      const { control } = core.processor;
      if (control.breakpoints.delete(this.#goal.address!) && !this.#run.stop && this.#standsAtGoal(core))
        control.paused = false;
    }
  }

  #standsAtGoal({ processor, domain }: CoreTrail['core']): boolean {
    return processor.paused && domain.cpu !== undefined && processor.pc === this.#goal.address;
  }

  #look(): string | FirmwareError | undefined {
    const run = this.#run;
    const { cycle } = run.bench;
    const rule = run.brokenRule;
    if (rule !== undefined)
      return this.#fail(
        'bus-error',
        this.#busiest(),
        `The program was stopped at the first error on the bus, ${rule}.`,
      );
    // A core in checkstop has dropped its tenures, which may never drain.
    if (run.stop?.reason === 'checkstop') return this.#afterStop();
    if (run.stop !== undefined) return this.#settled(cycle, true) ? this.#afterStop() : undefined;
    const met = this.#met();
    if (met !== undefined) return met;
    if (!run.trails.every(isParked)) this.#stillSince = undefined;
    else if (this.#settled(cycle, false)) return this.#afterParking();
    if (cycle >= this.#deadline)
      return this.#fail(
        'max-cycles',
        this.#busiest(),
        `The program was still running after ${counted(run.cycles, 'cycle')}, which is the limit.`,
      );
    return run.stalled && this.#hang(run.stalled);
  }

  #met(): string | undefined {
    const { address, text, event } = this.#goal;
    const run = this.#run;
    if (text !== undefined && this.#hasSent(text)) return `the UART sent ${JSON.stringify(text)}`;
    if (event?.happened()) return `the event ${event.name} came`;
    if (address === undefined || run.stop) return undefined;
    this.arrived = this.#watched.find(({ core }) => this.#standsAtGoal(core));
    return this.arrived && `${this.arrived.core.name} reached ${run.setup.symbols.place(address)}`;
  }

  #hasSent(text: string): boolean {
    const run = this.#run;
    const output = run.console;
    if (output.length === this.#searched) return false;
    const found = output.indexOf(text, Math.max(run.consoleRead, this.#searched - text.length));
    this.#searched = output.length;
    if (found >= 0) run.consoleRead = found + text.length;
    return found >= 0;
  }

  /** A parked core goes on fetching its branch, so only stopped ones can be waited for. */
  #settled(cycle: number, drains: boolean): boolean {
    const { bench } = this.#run;
    if (this.#stillSince === undefined) this.#stillSince = this.#quietSince = cycle;
    if (drains && this.#undrained()) this.#quietSince = cycle;
    return cycle - this.#quietSince >= SETTLING_CYCLES || cycle - this.#stillSince >= bench.settings.timeout;
  }

  #undrained(): CoreTrail | undefined {
    return this.#run.trails.find(({ core }) => core.state === 'running' && !core.domain.quiet);
  }

  #afterStop(): string | FirmwareError {
    const run = this.#run;
    const { exit, text } = this.#goal;
    run.checkLastStores();
    const { reason, trail, code } = run.stop!;
    if (reason !== 'exit') return this.#met() ?? run.takeFailure();
    const undrained = this.#undrained();
    if (undrained) return this.#hang(undrained);
    const met = this.#met();
    if (exit === undefined ? met === undefined : exit !== 'any' && exit !== code)
      return this.#fail('exit', trail, `${run.exitText()}.`);
    if (text !== undefined && met === undefined)
      run.warnings.add('text', () => `the program exited before the UART had sent ${JSON.stringify(text)}.`);
    return met ?? run.exitText();
  }

  #afterParking(): FirmwareError {
    const { lastParked, diagnosis } = this.#run;
    const reason = lastParked.core.processor.halted ?? 'hang';
    return this.#fail(reason, lastParked, diagnosis.headline(reason, lastParked));
  }

  #hang(trail: CoreTrail): FirmwareError {
    const { core } = trail;
    const cycles = counted(this.#run.bench.settings.timeout, 'cycle');
    return this.#fail(
      'hang',
      trail,
      [`${core.name} has made no progress for ${cycles}.`, ...core.stalls().map((stall) => `${stall}.`)].join('\n'),
    );
  }

  /** The core whose place says most: one that waits for the bus, or else one that still runs. */
  #busiest(): CoreTrail {
    const { trails } = this.#run;
    return (
      trails.find(({ core, parked }) => !parked && !core.domain.quiet) ??
      trails.find(({ parked }) => !parked) ??
      trails[0]!
    );
  }

  #fail(reason: FirmwareFailure, trail: CoreTrail, headline: string): FirmwareError {
    const { awaited } = this;
    const goal = awaited
      ? `The run was waiting for ${awaited}.`
      : 'Only --until or --exit lets a run pass, and neither was given.';
    return this.#run.diagnosis.failure(reason, trail, `${headline}\n${goal}`);
  }
}

function isParked(trail: CoreTrail): boolean {
  return trail.parked;
}
