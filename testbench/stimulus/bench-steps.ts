import { hex, hexBytes } from '../../model/protocol/hex.js';
import { HARD_RESET_CYCLES } from '../../model/protocol/reset.js';
import type { DrivenControlWire } from '../../model/signals/wire.js';
import { scanPins } from '../agents/jtag-driver.js';
import type { BenchCore } from '../agents/master-socket.js';
import type { Bench } from '../env/bench.js';
import { checkRegister, firmwareOf, goalOf, pauseFor } from './firmware/firmware-steps.js';
import type { StepOf } from './step-schema.js';
import { type BenchStep, stepBytes, wideValue } from './step-values.js';

/** What a step that takes time waits for. */
export interface Pause {
  /** Called now, and after every edge. */
  over(): boolean;
  /** It ends by itself, so it is no hang however long it lasts. */
  readonly timed: boolean;
  /** Called if the steps are cut short in this wait. */
  close?(): void;
}

/** Runs the steps that are for the bench itself: scripts, back doors, pins, events and time. */
export class BenchSteps {
  readonly #bench: Bench;
  /** Events that no `await` step has claimed yet, by core and name. */
  readonly #events: Map<string, number>[];
  readonly #unsubscribe: (() => void)[] = [];

  constructor(bench: Bench) {
    this.#bench = bench;
    this.#events = bench.cores.map((core) => {
      const counts = new Map<string, number>();
      const note = (event: string): unknown => counts.set(event, (counts.get(event) ?? 0) + 1);
      this.#unsubscribe.push(
        core.on('exception', ({ kind }) => note(kind)),
        core.on('power', ({ mode }) => note(mode)),
        core.on('watchpoint', ({ pin }) => note(pin)),
        core.on('checkstop', () => note('checkstop')),
      );
      return counts;
    });
  }

  close(): void {
    for (const unsubscribe of this.#unsubscribe) unsubscribe();
  }

  /** `fail` reports an expectation that was not met. */
  run(step: BenchStep, fail: (message: string) => void): Pause | undefined {
    const bench = this.#bench;
    const firmware = firmwareOf(bench);
    const { op: _op, ...fields } = step;
    switch (step.op) {
      case 'respond':
        bench.memory.next(fields as Omit<typeof step, 'op'>);
        return undefined;
      case 'grant':
        bench.arbiter.next(fields as Omit<typeof step, 'op'>);
        return undefined;
      case 'inject':
        bench.inject(step.rule);
        return undefined;
      case 'poke':
        bench.memory.write(step.address, stepBytes(step.data));
        return undefined;
      case 'peek': {
        const expected = Uint8Array.from(stepBytes(step.expect));
        const actual = hexBytes(bench.memory.read(step.address, expected.length));
        if (actual !== hexBytes(expected))
          fail(`memory at ${hex(step.address)} holds ${actual}, not ${hexBytes(expected)}`);
        return undefined;
      }
      case 'line': {
        const state = this.#core(step).lineState(step.address);
        if (state !== step.expect)
          fail(`the line of ${hex(step.address)} is ${state} in ${this.#core(step).name}, not ${step.expect}`);
        return undefined;
      }
      case 'drive': {
        const wire = this.#core(step).pins[step.pin] as DrivenControlWire;
        if (typeof step.value === 'boolean') wire.assert(step.value);
        else wire.set(step.value);
        return undefined;
      }
      case 'probe':
        return this.#probe(step, fail);
      case 'await':
        if (firmware) return pauseFor(firmware, { event: { name: step.event, happened: () => this.#claim(step) } });
        return { timed: false, over: () => this.#claim(step) };
      case 'run':
        return pauseFor(firmware!, goalOf(step, firmware!.setup.symbols));
      case 'register':
        checkRegister(firmware!, step);
        return undefined;
      case 'input':
        firmware!.setup.uart!.input(step.text);
        return undefined;
      case 'scan':
        return this.#scan(step, fail);
      case 'cycles': {
        const end = bench.cycle + step.count;
        return { timed: true, over: () => bench.cycle >= end || firmware?.failing === true };
      }
      case 'drain':
        return { timed: false, over: () => bench.env.drained };
      case 'reset':
        for (const counts of this.#events) counts.clear();
        return {
          timed: true,
          over: bench.env.startReset(bench, step.cycles ?? HARD_RESET_CYCLES, step.boot ?? true),
        };
    }
  }

  #core({ core = 0 }: { readonly core?: number | undefined }): BenchCore {
    const found = this.#bench.cores[core];
    if (!found) throw new RangeError(`There is no core ${core}: the bench has ${this.#bench.cores.length}`);
    return found;
  }

  #claim({ core = 0, event }: StepOf<'await'>): boolean {
    const counts = this.#events[core]!;
    const unclaimed = counts.get(event) ?? 0;
    if (unclaimed > 0) counts.set(event, unclaimed - 1);
    return unclaimed > 0;
  }

  #probe(step: StepOf<'probe'>, fail: (message: string) => void): Pause {
    const { expect, within = 0 } = step;
    const wire = this.#core(step).pins[step.pin] as DrivenControlWire;
    const end = this.#bench.cycle + within;
    const over = (): boolean => {
      if ((typeof expect === 'boolean' ? wire.asserted : wire.value) === expect) return true;
      if (this.#bench.cycle < end) return false;
      const expected = typeof expect === 'boolean' ? (expect ? 'asserted' : 'negated') : expect;
      fail(`${wire.name} is ${wire.value}, not ${expected}${within > 0 ? `, after ${within} cycles` : ''}`);
      return true;
    };
    return { timed: true, over };
  }

  #scan(step: StepOf<'scan'>, fail: (message: string) => void): Pause {
    const halfPeriods = scanPins(this.#core(step).pins, step.instruction, step.bits, wideValue(step.value ?? 0));
    const over = (): boolean => {
      const { done, value } = halfPeriods.next();
      if (done && step.expect !== undefined && value !== wideValue(step.expect)) {
        fail(`the scan gave 0x${value.toString(16)}, not 0x${wideValue(step.expect).toString(16)}`);
      }
      return done === true;
    };
    return { timed: true, over };
  }
}
