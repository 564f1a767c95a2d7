import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { BusWires, HRESET } from '../../../model/signals/bus-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import type { TrackedTransaction } from '../../agents/bus-tracker.js';
import type { Plan } from '../../agents/plan.js';
import type { MemoryResponse } from '../../agents/response.js';
import { whySkipped } from '../../check/rules/applicability.js';
import { ruleNamed } from '../../check/rules/catalogue.js';
import type { Environment, FaultDriver } from '../environment.js';
import type { BenchSettings } from '../options.js';
import { faultFor } from './catalogue.js';
import type { Culprit, Deed, Errand, Fault } from './fault.js';
import { Scene } from './scene.js';

/** A fault that has been asked for. */
export interface Injection {
  readonly rule: string;
  /** Who breaks the rule. */
  readonly part: Culprit;
  /**
   * The cycle at which the rule is due to fire, going by what the part did; undefined until the fault has struck. For
   * work that is never finished, it is the last cycle of the run.
   */
  readonly cycle: number | undefined;
}

interface Armed {
  readonly fault: Fault;
  readonly injection: { -readonly [Key in keyof Injection]: Injection[Key] };
}

/** How often a fault's errands are run before it only waits, so that a bench can always drain. */
const MOST_ROUNDS = 500;
/** Cycles between two faults, in which the checker finds its footing again. */
const RESPITE = 128;
const PART_NAMES: Readonly<Record<Culprit, string>> = { arbiter: 'arbiter', memory: 'memory', dma: 'DMA master' };

/** The highest whole line that can be written. */
function spareLineOf({ memory }: Environment): number | undefined {
  const lines = (memory?.regions ?? [])
    .filter(({ readOnly, base, size }) => !readOnly && lineBase(base + size - LINE_BYTES) >= base && size >= LINE_BYTES)
    .map(({ base, size }) => lineBase(base + size - LINE_BYTES));
  return lines.length > 0 ? Math.max(...lines) : undefined;
}

/** Makes the reference parts break rules, one after another. It is in the bench's cycle only while a fault is armed. */
export class Injector implements FaultDriver {
  readonly #scene: Scene;
  readonly #all: Armed[] = [];
  readonly #misreadBus = new BusWires();
  /** The index of the fault whose turn it is. */
  #turn = 0;
  #deed: Deed | undefined;
  #restUntil = 0;
  #rounds = 0;
  #errandsOut = 0;

  constructor(env: Environment, settings: BenchSettings) {
    const spareLine = spareLineOf(env);
    if (!env.arbiter || !env.dma || spareLine === undefined) {
      throw new InputError(
        'Fault injection needs the reference arbiter, the DMA master, and the reference memory with a line that can be written.',
      );
    }
    this.#scene = new Scene(env, settings, spareLine);
  }

  arm(rule: string): Injection {
    const scene = this.#scene;
    const { env } = scene;
    const fault = faultFor(rule, scene.mode);
    const skipped = whySkipped(ruleNamed(rule), env.setup, true);
    if (skipped) throw new InputError(`${rule} cannot be injected: this bench has ${skipped}.`);
    const lacking = fault.lacks?.(scene);
    if (lacking) throw new InputError(`${rule} cannot be injected without ${lacking}.`);
    const injection = { rule, part: fault.part, cycle: undefined };
    this.#all.push({ fault, injection });
    if (!env.faultDriver) scene.leave();
    env.faultDriver = this;
    env.memory!.intercept = (tenure, planFor) => this.#plan(tenure, planFor);
    return injection;
  }

  /** A fault is at work, or can still bring its moment about. */
  get busy(): boolean {
    const armed = this.#all[this.#turn];
    return this.#deed !== undefined || (armed !== undefined && !armed.fault.awaits && this.#rounds <= MOST_ROUNDS);
  }

  overrideOutputs(): void {
    const scene = this.#scene;
    const { fault, injection } = this.#all[this.#turn]!;
    scene.look();
    if (scene.now.has(HRESET) || scene.next.has(HRESET)) {
      this.#deed = scene.errand = scene.errandTenure = undefined;
      // Hard reset ends a wait, too.
      if (scene.due === 'end') scene.due = undefined;
    } else if (scene.cycle >= this.#restUntil) {
      this.#act(fault);
    }
    if (typeof scene.due === 'number') injection.cycle = scene.due;
  }

  restore(bus: BusWires): BusWires {
    const scene = this.#scene;
    scene.leave();
    if (scene.due !== undefined && !this.#deed && scene.misread === 0) this.#nextTurn();
    if (scene.misread === 0) return bus;
    this.#misreadBus.copyFrom(bus);
    this.#misreadBus.arbitration.level ^= scene.misread;
    return this.#misreadBus;
  }

  /** The run ends. A fault that never struck fails it, or its pass would be taken for the checker's. */
  finish(): void {
    const { env, traffic, due } = this.#scene;
    if (due === 'end') this.#all[this.#turn]!.injection.cycle = traffic.cycle;
    const unstruck = this.#all.find(
      ({ injection }) => injection.cycle === undefined || injection.cycle > traffic.cycle,
    );
    if (!unstruck) return;
    const { rule, awaits = 'more traffic' } = unstruck.fault;
    unstruck.injection.cycle = undefined;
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

  #act(fault: Fault): void {
    const scene = this.#scene;
    if (!this.#deed && scene.due === undefined) {
      if (this.#errandsOut === 0 && this.#rounds <= MOST_ROUNDS) this.#sendErrands(fault.errands ?? []);
      if (!fault.ready(scene)) return;
      if ('play' in fault) {
        this.#deed = fault.play(scene);
      } else {
        fault.flip(scene);
        scene.breaks();
      }
    }
    if (this.#deed?.next().done) this.#deed = undefined;
  }

  #nextTurn(): void {
    const scene = this.#scene;
    const { env } = scene;
    scene.due = scene.errand = scene.errandTenure = undefined;
    this.#rounds = 0;
    this.#restUntil = scene.cycle + RESPITE;
    if (++this.#turn === this.#all.length) env.faultDriver = env.memory!.intercept = undefined;
  }

  #sendErrands(errands: readonly Errand[]): void {
    const scene = this.#scene;
    const { cores, dma, memory } = scene.env;
    if (errands.length === 0 || ++this.#rounds > MOST_ROUNDS) return;
    // A cache that holds the spare line would be left with a stale copy.
    if (cores.some((core) => core.lineState(scene.spareLine) !== 'I')) return;
    for (const { byCore, offset = 0, type, size, global } of errands) {
      const address = scene.spareLine + offset;
      const data = `${type}`.startsWith('write') ? memory!.read(address, size!) : undefined;
      this.#errandsOut++;
      scene.errand = (byCore ? cores[0]! : dma!).enqueue({ type, address, size, global, data }, () => {
        this.#errandsOut--;
      });
    }
    scene.errandTenure = undefined;
  }

  /** Errands are answered as their fault says, and leave the test's script and the memory's chances alone. */
  #plan(tenure: TrackedTransaction, planFor: (response: MemoryResponse) => Plan): Plan | undefined {
    const scene = this.#scene;
    const { fault } = this.#all[this.#turn]!;
    if (lineBase(tenure.address) !== scene.spareLine || !scene.errand) return undefined;
    const isLast = scene.errand.state === 'started';
    const errand = isLast ? fault.errands!.at(-1) : fault.errands![0];
    const { response = {} } = errand!;
    const again = !isLast || scene.errand.retries > 0;
    const plan = planFor(
      typeof response === 'function' ? response(scene) : { ...response, artry: !again && (response.artry ?? false) },
    );
    if (isLast) {
      scene.errandTenure = tenure;
      fault.replan?.(plan, tenure, scene);
    }
    return plan;
  }
}
