import { lowestBit, newWords, Wires } from '../../../model/signals/wires.js';
import type { Capture } from '../../../waves/capture/capture.js';
import { assertedDrivers, assertedStrobes, ClockAudit } from '../../../waves/capture/clock-audit.js';
import { type ClockTiming, newClockTiming } from '../../../waves/capture/clock-timing.js';
import { type Bit, bitTaps } from '../map/nets.js';
import type { TimingWord } from '../map/timing-word.js';
import { PREVIEW } from '../preview.js';

/** Changes of TS: enough traffic to tell two clocks apart. */
const ENOUGH_CHANGES = 200;
const MOST_KEPT = 1024;

/** What one edge of one signal would sample at the start of a trace. */
export class ClockTrial {
  readonly timing: ClockTiming = newClockTiming();
  readonly audit: ClockAudit;
  /** For each change in the sampled pins, its cycle from the first such change, and then the pins. */
  readonly #changes: number[] = [];
  #firstChange: number | undefined;
  #sampled: number | undefined;

  constructor({ masks }: TimingWord) {
    this.audit = new ClockAudit(this.timing, masks);
  }

  /** The part of a period that has passed, on average, as TS is asserted. */
  get startPhase(): number {
    return this.timing.startPhases / (this.timing.pulses[0]!.all || 1);
  }

  sample(time: number, strobes: number): void {
    this.audit.edge(time);
    const begun = this.#firstChange !== undefined || (strobes & ~(this.#sampled ?? -1) & 1) !== 0;
    if (begun && strobes !== this.#sampled && this.#changes.length < MOST_KEPT) {
      this.#firstChange ??= this.timing.edges;
      this.#changes.push(this.timing.edges - this.#firstChange, strobes);
    }
    this.#sampled = strobes;
  }

  /** Both see the same traffic, as far as both got. */
  agreesWith(other: ClockTrial): boolean {
    return this.#changes.every((value, n) => value === (other.#changes[n] ?? value));
  }
}

export interface ClockTrials {
  /** By bit. */
  readonly rising: readonly ClockTrial[];
  readonly falling: readonly ClockTrial[];
  /** With each step of the capture as one clock. */
  readonly steps: ClockTrial;
}

/** Tries both edges of some bits as the clock, in one look at the start of a trace. `pins` fills word 0. */
export async function tryClocks(capture: Capture, pins: TimingWord, bits: readonly Bit[]): Promise<ClockTrials> {
  const [rising, falling] = [bits.map(() => new ClockTrial(pins)), bits.map(() => new ClockTrial(pins))];
  const steps = new ClockTrial(pins);
  const clocked = [...rising, ...falling];
  const state = new Wires(newWords(1 + Math.ceil(bits.length / 32)));
  state.setWord(0, -1, pins.level, 0);
  const [wasLow, wasHigh] = [new Int32Array(state.words.length), new Int32Array(state.words.length)];
  let drivers = -1;
  let strobes = 0;
  let changes = 0;
  let step = 0;
  const sampleAll = (trials: readonly ClockTrial[], word: number, edges: number, time: number): void => {
    for (let left = edges; left !== 0; left &= left - 1)
      trials[32 * (word - 1) + lowestBit(left)]!.sample(time, strobes);
  };
  const onSample = (time: number): boolean => {
    for (let word = 1; word < wasLow.length; word++) {
      const { level, unknown, low } = state.words[word]!;
      const high = level & ~unknown;
      sampleAll(rising, word, high & wasLow[word]!, time);
      sampleAll(falling, word, low & wasHigh[word]!, time);
      wasLow[word] = low | (wasLow[word]! & unknown);
      wasHigh[word] = high | (wasHigh[word]! & unknown);
    }
    const now = assertedDrivers(state.words[0]!);
    if (now !== drivers) {
      const before = strobes;
      drivers = now;
      strobes = assertedStrobes(now, pins.masks);
      changes += (strobes ^ before) & 1;
      for (const { audit } of clocked) audit.move(time, now);
      steps.audit.move(step - 0.5, now);
    }
    steps.sample(step++, strobes);
    return changes < ENOUGH_CHANGES;
  };
  const onGap = (): void => {
    for (const { audit } of [...clocked, steps]) audit.restart();
    wasLow.fill(0);
    wasHigh.fill(0);
    drivers = -1;
  };
  const taps = [...pins.taps, ...bitTaps(bits, 1)];
  await capture.scan({ taps, state, clockWord: undefined, onSample, onGap }, PREVIEW);
  return { rising, falling, steps };
}
