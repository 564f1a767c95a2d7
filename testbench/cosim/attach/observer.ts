import { dataParity, wordParity } from '../../../model/protocol/parity.js';
import { BUS, type BusSignal, type BusWires } from '../../../model/signals/bus-signals.js';
import { Word } from '../../../model/signals/wires.js';
import { Checker } from '../../check/checker.js';
import type { Excerpt, Report, Violation } from '../../check/results.js';
import type { Sample } from '../../check/sample.js';
import type { Observation, Observer } from '../../env/observer.js';
import type { ProgramProbe } from '../../env/program-probe.js';
import { tellingOfErrors, WindowRecorder } from '../../env/window-recorder.js';
import type { Waveform } from '../../report/findings.js';

/**
 * Parity wires that the design may not have. Unconnected, tied or pulled, they never change; until they do, the checker
 * is shown good parity in their place.
 */
class OptionalParity {
  readonly signal: BusSignal;
  connected = false;
  readonly #real = new Word();
  #first: Word | undefined;

  constructor(signal: BusSignal) {
    this.signal = signal;
  }

  /** Takes a cycle in which the design is due to drive it. */
  learn(bus: BusWires): void {
    const word = bus.words[this.signal.word]!;
    if (this.connected || (~word.floating & this.signal.mask) === 0) return;
    this.#first ??= Object.assign(new Word(), word);
    this.connected = (word.changesFrom(this.#first) & this.signal.mask) !== 0;
  }

  /** `due` is the good parity of what the design drives in this cycle, if it drives any. */
  cover(bus: BusWires, due: number | false): void {
    this.#real.copyFrom(bus.words[this.signal.word]!);
    if (!this.connected && due !== false) bus.set(this.signal, due);
  }

  uncover(bus: BusWires): void {
    bus.words[this.signal.word]!.copyFrom(this.#real);
  }
}

/** What the bus of a user's simulation shows in one cycle, beyond its sample. */
export interface CycleFacts {
  readonly inReset: boolean;
  readonly ownAddress: boolean;
  readonly ownData: boolean;
}

/** Checks and records the bus of a user's simulation. */
export class AttachObserver implements Observer {
  /** Says whether the tenures that are open at the end were only cut off by it. */
  cutOff: () => boolean = () => false;
  readonly #sample: Sample;
  readonly #checker: Checker;
  readonly #recorder: WindowRecorder | undefined;
  readonly #addressParity = new OptionalParity(BUS.ap);
  readonly #dataParity = new OptionalParity(BUS.dp);
  /** Findings of the cores' edges, which come before their cycle can be checked. */
  #early: Parameters<Checker['raise']>[] | undefined;
  #report: Report | undefined;

  constructor({ setup, options, vcd, vcdWindow }: Observation, sample: Sample, timescale: string) {
    this.#sample = sample;
    this.#checker = new Checker(setup, vcdWindow ? tellingOfErrors(options, () => this.#recorder) : options);
    this.#recorder = vcd === undefined ? undefined : new WindowRecorder(vcd, vcdWindow, setup, [], timescale);
  }

  /** The cores are about to have their edges. */
  beginCycle(): void {
    this.#early = [];
    this.#recorder?.readPrograms();
  }

  observe({ inReset, ownAddress, ownData }: CycleFacts = { inReset: false, ownAddress: false, ownData: false }): void {
    const { bus } = this.#sample;
    const early = this.#early ?? [];
    this.#early = undefined;
    this.#recorder?.record(this.#sample);
    const [address, data] = [!ownAddress && bus.a.floating !== -1, !ownData && bus.dh.floating !== -1];
    if (address && !inReset && bus.asserted(BUS.ts_n)) this.#addressParity.learn(bus);
    if (data && !inReset && bus.asserted(BUS.ta_n)) this.#dataParity.learn(bus);
    this.#addressParity.cover(bus, address && wordParity(bus.a.level));
    this.#dataParity.cover(bus, data && dataParity(bus.dh.level, bus.dl.level));
    this.#checker.check(this.#sample);
    this.#addressParity.uncover(bus);
    this.#dataParity.uncover(bus);
    // Work that the testbench's reset cuts short is nobody's fault.
    if (!inReset) for (const finding of early) this.#checker.raise(...finding);
  }

  raise(...finding: Parameters<Checker['raise']>): void {
    if (this.#early) this.#early.push(finding);
    else this.#checker.raise(...finding);
  }

  forget(address: number, size: number): void {
    this.#checker.forget(address, size);
  }

  isIdle(): boolean {
    return this.#checker.idle;
  }

  violations(): readonly Violation[] {
    return this.#checker.violations;
  }

  openWork(): string[] {
    return this.#checker.openWork();
  }

  flush(): void {
    this.#recorder?.flush();
  }

  abandon(): void {
    this.cutOff = () => true;
  }

  follow(probe: ProgramProbe): void {
    this.#checker.causeOf = (master) => probe.causes.ofTenure(master);
    this.#recorder?.follow(probe);
  }

  waveform(): Waveform | undefined {
    return this.#recorder?.waveform;
  }

  finish(): Report {
    if (this.#report) return this.#report;
    if (!this.#checker.idle && this.cutOff()) this.#checker.gap();
    const report = this.#checker.finish();
    const unchecked = [
      { rule: 'address-parity', parity: this.#addressParity, why: 'not applied to other masters, as AP never changed' },
      { rule: 'data-parity', parity: this.#dataParity, why: "not applied to the design's data, as DP never changed" },
    ].filter(({ rule, parity }) => !parity.connected && !report.skipped.some((skipped) => skipped.rule === rule));
    this.#report = { ...report, skipped: [...report.skipped, ...unchecked.map(({ rule, why }) => ({ rule, why }))] };
    return this.#report;
  }

  close(): void {
    this.#recorder?.close(this.finish());
  }

  excerptOf(violation: Violation): Excerpt | undefined {
    return this.#checker.excerptOf(violation);
  }
}
