import { Readable } from 'node:stream';
import { newWords, Wires } from '../../../model/signals/wires.js';
import type { TableOptions, WidthGuess } from '../../csv/columns.js';
import { openCapture } from '../../open-capture.js';
import { PipeSource } from '../byte-source.js';
import type { Capture, Tap } from '../capture.js';

/** Opens some chunks as if they came down a pipe. */
export function openChunks(
  chunks: readonly (string | Uint8Array)[],
  guessWidth?: WidthGuess,
  table?: TableOptions,
): Promise<Capture> {
  const buffers = chunks.map((chunk) => Buffer.from(chunk as string)).filter(({ length }) => length > 0);
  return openCapture(new PipeSource('in', Readable.from(buffers)), guessWidth, table);
}

/**
 * Follows every logic variable but the clock. A sample is its time, then each variable's bits; a gap is `gap`.
 * Without a clock, there is a sample after each step.
 */
export async function readSamples(capture: Capture, clock?: string): Promise<{ samples: string[]; notes: string[] }> {
  const taps: Tap[] = [];
  const tapsOf = capture.variables
    .filter(({ logic }) => logic)
    .map(({ name, width, signal }) => {
      const first = taps.length;
      for (let left = width; left > 0; left -= 32) {
        const size = Math.min(left, 32);
        taps.push({ signal, offset: left - size, width: size, word: taps.length, shift: 0, invert: false });
      }
      return { name, own: taps.slice(first) };
    });
  const state = new Wires(newWords(taps.length));
  const bitsOf = ({ word, width }: Tap) =>
    state.bits({ name: '', width, active: 'value', word, shift: 0, mask: -1 >>> (32 - width) });
  const samples: string[] = [];
  const shown = tapsOf.filter(({ name }) => name !== clock);
  try {
    const notes = await capture.scan({
      taps,
      state,
      clockWord: tapsOf.find(({ name }) => name === clock)?.own[0]?.word,
      onSample: (time) => samples.push([time, ...shown.map(({ own }) => own.map(bitsOf).join(''))].join(' ')) > 0,
      onGap: () => samples.push('gap'),
    });
    return { samples, notes };
  } finally {
    capture.close();
  }
}

export async function samplesOf(text: string | Uint8Array, clock?: string): Promise<string[]> {
  return (await readSamples(await openChunks([text]), clock)).samples;
}
