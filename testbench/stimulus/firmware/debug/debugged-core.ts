import type { DebugHooks } from '../../../../model/cpu/debug-hooks.js';
import type { BenchCore } from '../../../agents/master-socket.js';
import type { CoreTrail } from '../core-trail.js';
import type { MemoryWrites } from './memory-writes.js';
import type { StopPoints } from './stop-points.js';

/** What GDB has asked of a thread. One that is to `stay` runs too, since the clock does, but may report nothing. */
export type Action = 'continue' | 'step' | 'stay';

export interface CoreHost {
  readonly points: StopPoints;
  /** Those too that GDB has taken out for a moment, to step one core past them. */
  readonly recentPoints: StopPoints;
  readonly writes: MemoryWrites;
  /** Returns when GDB resumes. `reason` is the field of the stop reply that says why. */
  stop(core: DebuggedCore, reason: string): void;
}

/** One core as a thread of GDB's: it decides where the core stops. */
export class DebuggedCore implements DebugHooks {
  readonly core: BenchCore;
  /** GDB's number for it. */
  readonly thread: number;
  action: Action = 'continue';

  readonly #trail: CoreTrail;
  readonly #host: CoreHost;
  /** The instruction at the PC has been reported, for its address and for its operand. */
  #passedAt: number | undefined = undefined;
  #passedWatch = false;
  #tookException = false;
  #registerWritten = false;

  constructor(trail: CoreTrail, host: CoreHost) {
    this.core = trail.core;
    this.thread = trail.number + 1;
    this.#trail = trail;
    this.#host = host;
    this.core.on('exception', () => {
      this.#leaveInstruction();
      this.#tookException = true;
    });
  }

  resume(action: Action): void {
    this.action = action;
    this.#tookException = this.#trail.held = false;
  }

  /** The instruction that it has fetched may no longer be the right one. */
  noteRegisterWrite(): void {
    this.#registerWritten = true;
  }

  starting(): boolean {
    const host = this.#host;
    if (host.writes.pending) return this.#awaitWrites();
    this.#trail.held = false;
    const { pc } = this.core.processor;
    if (this.action === 'step') return this.#tookException && this.#stopBefore(pc, '');
    if (pc === this.#passedAt) return false;
    if (this.action === 'stay') return this.#hold(host.recentPoints.breakpointAt(pc) !== undefined);
    const kind = host.points.breakpointAt(pc);
    return kind !== undefined && this.#stopBefore(pc, `${kind}:;`);
  }

  /** GDB expects a PowerPC to stop before the access, and steps over it by itself. */
  accessing(address: number, size: number, stores: boolean): boolean {
    const host = this.#host;
    const { data } = this.core.domain.cpu!.context;
    if (host.writes.pending && !data.underWay) return this.#awaitWrites();
    if (this.#passedWatch) return false;
    if (this.action === 'stay') return this.#hold(host.recentPoints.watchpointAt(address, size, stores) !== undefined);
    const met = host.points.watchpointAt(address, size, stores);
    if (!met) return false;
    this.#passedWatch = true;
    return this.#stopBefore(this.core.processor.pc, `${met.kind}:${Math.max(address, met.address).toString(16)};`);
  }

  completed(): void {
    this.#leaveInstruction();
    if (this.action === 'step') this.#host.stop(this, '');
  }

  #leaveInstruction(): void {
    this.#passedAt = undefined;
    this.#passedWatch = false;
  }

  #hold(held: boolean): boolean {
    this.#trail.held = held;
    return held;
  }

  #awaitWrites(): true {
    this.#host.writes.advance(this.core);
    this.#trail.held = this.#host.writes.pending && this.core.domain.quiet;
    return true;
  }

  /** Returns whether the instruction must start again, because GDB has changed what it depends on. */
  #stopBefore(pc: number, reason: string): boolean {
    this.#passedAt = pc;
    this.#registerWritten = false;
    this.#host.stop(this, reason);
    return this.#registerWritten || this.#host.writes.pending;
  }
}
