import { lowestBit, newWords, Wires } from '../../../model/signals/wires.js';
import type { Capture } from '../../../waves/capture/capture.js';
import { type Bit, bitTaps } from '../map/nets.js';
import { PREVIEW } from '../preview.js';

/** Of any one TS: enough traffic to tell two buses apart. */
const ENOUGH_EDGES = 200;

/** Follows bits until one of `starts`, which are TS pins, has shown some traffic. Bits that moved alike get one hash. */
export async function takeSignatures(
  capture: Capture,
  starts: readonly Bit[],
  others: readonly Bit[],
): Promise<Map<Bit, number>> {
  const bits = [...starts, ...others];
  const hashes = new Int32Array(bits.length);
  const edges = new Int32Array(starts.length);
  const state = new Wires(newWords(Math.ceil(bits.length / 32)));
  const wasLow = new Int32Array(state.words.length);
  let wanted = true;
  const onSample = (time: number): boolean => {
    for (let word = 0; word < wasLow.length; word++) {
      const low = state.words[word]!.low;
      for (let moved = low ^ wasLow[word]!; moved !== 0; moved &= moved - 1) {
        const n = 32 * word + lowestBit(moved);
        hashes[n] = Math.imul(hashes[n]! ^ (time + 1), 0x01000193);
        if (n < starts.length && ++edges[n]! >= ENOUGH_EDGES) wanted = false;
      }
      wasLow[word] = low;
    }
    return wanted;
  };
  await capture.scan({ taps: bitTaps(bits, 0), state, clockWord: undefined, onSample }, PREVIEW);
  return new Map(bits.map((bit, n) => [bit, hashes[n]!]));
}
