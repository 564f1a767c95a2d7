import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { BusWires, HRESET } from '../../../model/signals/bus-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import type { TrackedTransaction } from '../../agents/bus-tracker.js';
import type { Plan } from '../../agents/plan.js';
import type { MemoryResponse } from '../../agents/response.js';
import { whySkipped } from '../../check/rules/applicability.js';
import { ruleNamed } from '../../check/rules/catalogue.js';
import { faultFor } from './catalogue.js';
import type { Culprit, Fault, FaultSequence, PartFault, Trigger } from './fault.js';
import { FaultContext } from './fault-context.js';
import type { FaultDriver, FaultEnvironment, FaultSettings } from './fault-environment.js';

/** A fault that has been asked for. */
export interface Injection {
  readonly rule: string;
  /** Who breaks the rule. */
  readonly part: Culprit;
  /**
   * The cycle at which the rule is due to fire, going by what the part did; undefined until it is injected. For
   * work that is never finished, it is the last cycle of the run.
   */
  readonly cycle: number | undefined;
}

interface Armed {
  readonly fault: PartFault;
  readonly injection: { -readonly [Key in keyof Injection]: Injection[Key] };
}

/** How often a fault's triggers are run before it only waits, so that a bench can always drain. */
const MAX_ROUNDS = 500;
/** Cycles between two faults, in which the checker resynchronises. */
const GAP_CYCLES = 128;
const PART_NAMES: Readonly<Record<Culprit, string>> = { arbiter: 'arbiter', memory: 'memory', dma: 'DMA master' };

/** The highest whole line that can be written. */
function spareLineOf({ memory }: FaultEnvironment): number | undefined {
  const lines = (memory?.regions ?? [])
    .filter(({ readOnly, base, size }) => !readOnly && lineBase(base + size - LINE_BYTES) >= base && size >= LINE_BYTES)
    .map(({ base, size }) => lineBase(base + size - LINE_BYTES));
  return lines.length > 0 ? Math.max(...lines) : undefined;
}

/** Makes the reference parts break rules, one after another. It is in the bench's cycle only while a fault is armed. */
export class Injector implements FaultDriver {
  readonly #context: FaultContext;
  readonly #all: Armed[] = [];
  readonly #misreadBus = new BusWires();
  /** The index of the fault that is being injected. */
  #current = 0;
  #sequence: FaultSequence | undefined;
  #gapEnd = 0;
  #rounds = 0;
  #openTriggers = 0;

  constructor(env: FaultEnvironment, settings: FaultSettings) {
    const spareLine = spareLineOf(env);
    if (!env.arbiter || !env.dma || spareLine === undefined) {
      throw new InputError(
        'Fault injection needs the reference arbiter, the DMA master, and the reference memory with a line that can be written.',
      );
    }
    this.#context = new FaultContext(env, settings, spareLine);
  }

  arm(rule: string): Injection {
    const context = this.#context;
    const { env } = context;
    const fault = faultFor(rule, context.mode);
    const skipped = whySkipped(ruleNamed(rule), env.setup, true);
    if (skipped) throw new InputError(`${rule} cannot be injected: this bench has ${skipped}.`);
    const lacking = fault.lacks?.(context);
    if (lacking) throw new InputError(`${rule} cannot be injected without ${lacking}.`);
    const injection = { rule, part: fault.part, cycle: undefined };
    this.#all.push({ fault, injection });
    if (!env.faultDriver) context.endCycle();
    env.faultDriver = this;
    env.memory!.intercept = (tenure, planFor) => this.#plan(tenure, planFor);
    return injection;
  }

  /** A fault is being injected, or its triggers can still create the conditions for it. */
  get busy(): boolean {
    const armed = this.#all[this.#current];
    return this.#sequence !== undefined || (armed !== undefined && !armed.fault.awaits && this.#rounds <= MAX_ROUNDS);
  }

  overrideOutputs(): void {
    const context = this.#context;
    const { fault, injection } = this.#all[this.#current]!;
    context.sample();
    if (context.now.has(HRESET) || context.next.has(HRESET)) {
      this.#sequence = context.trigger = context.triggerTenure = undefined;
      // Hard reset ends a wait, too.
      if (context.due === 'end') context.due = undefined;
    } else if (context.cycle >= this.#gapEnd) {
      this.#advance(fault);
    }
    if (typeof context.due === 'number') injection.cycle = context.due;
  }

  restore(bus: BusWires): BusWires {
    const context = this.#context;
    context.endCycle();
    if (context.due !== undefined && !this.#sequence && context.misread === 0) this.#nextFault();
    if (context.misread === 0) return bus;
    this.#misreadBus.copyFrom(bus);
    this.#misreadBus.arbitration.level ^= context.misread;
    return this.#misreadBus;
  }

  /** The run ends. A fault that was never injected fails it, or its pass would be taken for the checker's. */
  finish(): void {
    const { env, tracker, due } = this.#context;
    if (due === 'end') this.#all[this.#current]!.injection.cycle = tracker.cycle;
    const missed = this.#all.find(({ injection }) => injection.cycle === undefined || injection.cycle > tracker.cycle);
    if (!missed) return;
    const { rule, awaits = 'more traffic' } = missed.fault;
    missed.injection.cycle = undefined;
    env.observer.raise(
      'expected-value',
      `The run ended before ${rule} could be injected; it needs ${awaits}.`,
      'system',
    );
  }

  /** For the report. */
  get notes(): string[] {
    return this.#all
      .map(({ injection }) => injection)
      .filter(({ cycle }) => cycle !== undefined)
      .map(({ rule, part, cycle }) => `Injected: the ${PART_NAMES[part]} breaks ${rule} in cycle ${cycle}.`);
  }

  get injections(): Injection[] {
    return this.#all.map(({ injection }) => injection);
  }

  #advance(fault: Fault): void {
    const context = this.#context;
    if (!this.#sequence && context.due === undefined) {
      if (this.#openTriggers === 0 && this.#rounds <= MAX_ROUNDS) this.#sendTriggers(fault.triggers ?? []);
      if (!fault.ready(context)) return;
      if ('sequence' in fault) {
        this.#sequence = fault.sequence(context);
      } else {
        fault.force(context);
        context.markViolation();
      }
    }
    if (this.#sequence?.next().done) this.#sequence = undefined;
  }

  #nextFault(): void {
    const context = this.#context;
    const { env } = context;
    context.due = context.trigger = context.triggerTenure = undefined;
    this.#rounds = 0;
    this.#gapEnd = context.cycle + GAP_CYCLES;
    if (++this.#current === this.#all.length) env.faultDriver = env.memory!.intercept = undefined;
  }

  #sendTriggers(triggers: readonly Trigger[]): void {
    const context = this.#context;
    const { cores, dma, memory } = context.env;
    if (triggers.length === 0 || ++this.#rounds > MAX_ROUNDS) return;
    // A cache that holds the spare line would be left with a stale copy.
    if (cores.some((core) => core.lineState(context.spareLine) !== 'I')) return;
    for (const { byCore, offset = 0, type, size, global } of triggers) {
      const address = context.spareLine + offset;
      const data = `${type}`.startsWith('write') ? memory!.read(address, size!) : undefined;
      this.#openTriggers++;
      context.trigger = (byCore ? cores[0]! : dma!).enqueue({ type, address, size, global, data }, () => {
        this.#openTriggers--;
      });
    }
    context.triggerTenure = undefined;
  }

  /** Triggers are answered as their fault says, and leave the test's script and the memory's chances alone. */
  #plan(tenure: TrackedTransaction, planFor: (response: MemoryResponse) => Plan): Plan | undefined {
    const context = this.#context;
    const { fault } = this.#all[this.#current]!;
    if (lineBase(tenure.address) !== context.spareLine || !context.trigger) return undefined;
    const isLast = context.trigger.state === 'started';
    const trigger = isLast ? fault.triggers!.at(-1) : fault.triggers![0];
    const { response = {} } = trigger!;
    const isRepeat = !isLast || context.trigger.retries > 0;
    const plan = planFor(
      typeof response === 'function'
        ? response(context)
        : { ...response, artry: !isRepeat && (response.artry ?? false) },
    );
    if (isLast) {
      context.triggerTenure = tenure;
      fault.replan?.(plan, tenure, context);
    }
    return plan;
  }
}
