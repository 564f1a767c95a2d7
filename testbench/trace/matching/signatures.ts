import { lowestBit, newWords, Wires } from '../../../model/signals/wires.js';
import type { Capture } from '../../../waves/capture/capture.js';
import type { Bit } from '../map/nets.js';
import { PREVIEW } from '../preview.js';

/** What a bit did near the start of a trace. Bits with one `hash` moved at the same times. */
interface Signature {
  hash: number;
  edges: number;
}

/** Of any one TS: enough traffic to tell two buses apart. */
const ENOUGH_EDGES = 200;

/** Follows bits until one of `starts`, which are TS pins, has shown some traffic. */
export async function takeSignatures(
  capture: Capture,
  starts: readonly Bit[],
  others: readonly Bit[],
): Promise<(bit: Bit) => Signature> {
  const bits = [...starts, ...others];
  const signatures = bits.map((): Signature => ({ hash: 0, edges: 0 }));
  const taps = bits.map(({ variable: { signal }, offset }, n) => {
    return { signal, offset, width: 1, word: n >> 5, shift: n & 31, invert: false };
  });
  const state = new Wires(newWords(Math.ceil(bits.length / 32)));
  const wasLow = new Int32Array(state.words.length);
  let wanted = true;
  const onSample = (time: number): boolean => {
    for (let word = 0; word < wasLow.length; word++) {
      const low = state.words[word]!.low;
      for (let moved = low ^ wasLow[word]!; moved !== 0; moved &= moved - 1) {
        const n = 32 * word + lowestBit(moved);
        const signature = signatures[n]!;
        signature.hash = Math.imul(signature.hash ^ (time + 1), 0x01000193);
        if (++signature.edges >= ENOUGH_EDGES && n < starts.length) wanted = false;
      }
      wasLow[word] = low;
    }
    return wanted;
  };
  await capture.scan({ taps, state, clockWord: undefined, onSample }, PREVIEW);
  const byBit = new Map(bits.map((bit, n) => [bit, signatures[n]!]));
  return (bit) => byBit.get(bit)!;
}
