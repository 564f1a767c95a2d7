import type { Tap } from '../../../waves/capture/capture.js';
import { ENABLE_SHIFT, STROBES, type StrobeMasks } from '../../../waves/capture/clock-timing.js';
import type { NetIndex } from './nets.js';
import { type Blame, driversOf, type PinMap, type Value } from './pin-map.js';
import { valueBits } from './values.js';

/** How to fill the word in which a clock is compared with the pins. The clock's own bit is left to the caller. */
export interface TimingWord {
  readonly taps: readonly Tap[];
  /** The levels of the bits that no tap fills. */
  readonly level: number;
  readonly masks: StrobeMasks;
}

export function timingWord({ scope = '', signals }: PinMap, nets: NetIndex, blame: Blame, word: number): TimingWord {
  const taps: Tap[] = [];
  let level = -1;
  let nextShift = 1;
  const place = (value: Value, shift: number, name: string): void => {
    const fail = (problem: string): never => {
      throw blame(['signals', name], problem);
    };
    const bit = valueBits(value, 1, { nets, scope, fail })[0]!;
    if (bit === 0) level &= ~(1 << shift);
    if (typeof bit === 'number') return;
    taps.push({ signal: bit.variable.signal, offset: bit.offset, width: 1, word, shift, invert: bit.invert });
  };
  const maskOf = (name: string): number => {
    const source = signals[name];
    if (source === undefined) return 0;
    let mask = 0;
    // With many masters, the last pins get no room; TS comes first, and tells the most.
    for (const { value, when } of driversOf(source).slice(0, ENABLE_SHIFT - nextShift)) {
      place(value, nextShift, name);
      if (when !== undefined) place(when, nextShift + ENABLE_SHIFT, name);
      mask |= 1 << nextShift++;
    }
    return mask;
  };
  const reset = maskOf('hreset_n');
  const strobes = STROBES.map((pin) => maskOf(`${pin.toLowerCase()}_n`));
  return { taps, level, masks: { strobes, reset } };
}
