import type { Emitter } from '../emitter.js';
import type { Latencies } from '../options.js';
import { HID0, MSR, type Registers } from '../registers.js';
import type { CoreEvents, PowerMode } from './events.js';

enum State {
  Running,
  /** MSR[POW] is set, and earlier accesses are finishing. */
  Draining,
  /** QREQ is asserted, and the core still snoops. */
  Requesting,
  /** QACK has been seen; it need not stay asserted. */
  Quiescing,
  Stopped,
}

/** Doze, nap and sleep (chapter 10). Taking an exception clears MSR[POW], and that is what wakes the core. */
export class Power {
  mode: PowerMode = 'full';

  private readonly registers: Registers;
  private readonly latency: Latencies;
  private readonly events: Emitter<CoreEvents>;
  #state: State = State.Running;
  #clocksLeft = 0;

  constructor(registers: Registers, latency: Latencies, events: Emitter<CoreEvents>) {
    this.registers = registers;
    this.latency = latency;
    this.events = events;
  }

  /** The mode that software has asked for. */
  get selected(): PowerMode {
    const { MSR: msr, HID0: hid0 } = this.registers;
    if ((msr & MSR.POW) === 0) return 'full';
    return hid0 & HID0.DOZE ? 'doze' : hid0 & HID0.NAP ? 'nap' : hid0 & HID0.SLEEP ? 'sleep' : 'full';
  }

  /** The core has not yet left full power, so work that is already queued for the bus goes on. */
  get running(): boolean {
    return this.#state === State.Running || this.#state === State.Draining;
  }

  get active(): boolean {
    return this.#state !== State.Running || (this.registers.MSR & MSR.POW) !== 0;
  }

  /** Another edge would change nothing. */
  get settled(): boolean {
    return this.#state === (this.selected === 'full' ? State.Running : State.Stopped);
  }

  get qreq(): boolean {
    return !this.running && this.mode !== 'doze';
  }

  get snoops(): boolean {
    return this.mode === 'full' || this.mode === 'doze';
  }

  /** `quiet` says that the core has nothing on the bus or queued for it. */
  clock(qack: boolean, quiet: boolean): void {
    const { selected } = this;
    if (selected === 'full') {
      this.#become(State.Running, 'full');
      return;
    }
    if (this.#clocksLeft > 0) this.#clocksLeft--;
    const ready = quiet && this.#clocksLeft === 0;
    switch (this.#state) {
      case State.Running:
        this.#state = State.Draining;
        this.#clocksLeft = this.latency.qreq;
        break;
      case State.Draining:
        if (ready && selected === 'doze') this.#become(State.Stopped, selected);
        else if (ready) this.#state = State.Requesting;
        break;
      case State.Requesting:
        if (!qack) break;
        this.#state = State.Quiescing;
        this.#clocksLeft = this.latency.quiesce;
        break;
      case State.Quiescing:
        if (ready) this.#become(State.Stopped, selected);
        break;
      case State.Stopped:
        break;
    }
  }

  #become(state: State, mode: PowerMode): void {
    this.#state = state;
    if (mode === this.mode) return;
    this.mode = mode;
    this.events.emit('power', { mode });
  }
}
