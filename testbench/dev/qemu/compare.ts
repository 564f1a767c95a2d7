import { hex } from '../../../model/protocol/hex.js';
import type { Outcome } from './known-differences.js';
import { ENTRY_BYTES, MAP } from './memory-map.js';
import type { Check, Input } from './program-writer.js';
import type { RandomProgram } from './random-program.js';

/** How often each known difference of QEMU's was met, by its description. */
export type Tally = Map<string, number>;

function inputValue(image: Buffer, { table, offset }: Input, pass: number): bigint {
  const entry = image.readBigUInt64BE(MAP.tables + pass * ENTRY_BYTES + offset);
  return table === 'word' || table === 'xer' || table === 'single' ? entry >> 32n : entry;
}

/** The first field that differs in a bit that no known difference explains, or -1. */
function unexplained({ differences }: Check, outcome: Outcome, tally: Tally): number {
  const wrong = outcome.ours.map((word, n) => word ^ outcome.theirs[n]!);
  for (const { what, bits } of differences) {
    const excused = bits(outcome) || [];
    if (excused.some((mask, n) => mask & wrong[n]!)) tally.set(what, (tally.get(what) ?? 0) + 1);
    for (const [n, mask] of excused.entries()) wrong[n]! &= ~mask;
  }
  return wrong.findIndex((bits) => bits !== 0);
}

/** Each instruction whose results differ, in the order of execution; then each word of the data area that does. */
export function* mismatches(program: RandomProgram, ours: Buffer, theirs: Buffer, tally: Tally): Generator<string> {
  const { seed, image, checks, passes } = program;
  let at: number = MAP.log;
  for (let pass = 0; pass < passes; pass++) {
    for (const check of checks) {
      const { text, fields, address } = check;
      const start = at;
      at += 4 * fields.length;
      if (ours.compare(theirs, start, at, start, at) === 0) continue;
      const words = (memory: Buffer): number[] => fields.map((_, n) => memory.readInt32BE(start + 4 * n));
      const inputs = check.inputs.map((input) => inputValue(image, input, pass));
      const outcome = { mnemonic: /^\w+/.exec(text)![0], text, inputs, ours: words(ours), theirs: words(theirs) };
      const n = unexplained(check, outcome, tally);
      if (n < 0) continue;
      const given = check.inputs.map(({ name }, k) => `${name} = 0x${inputs[k]!.toString(16)}`).join(', ');
      const values = `${fields[n]} is ${hex(outcome.ours[n]!)}, and QEMU has ${hex(outcome.theirs[n]!)}`;
      yield `${text}: ${values} (seed ${seed}, pass ${pass}, at ${hex(address)}${given && `, given ${given}`})`;
    }
  }
  for (let address: number = MAP.unexpected; address < MAP.dataEnd; address += 4) {
    const [our, their] = [ours.readInt32BE(address), theirs.readInt32BE(address)];
    if (our !== their)
      yield `The word at ${hex(address)} ends as ${hex(our)}, and QEMU has ${hex(their)} (seed ${seed})`;
  }
  const vector = theirs.readInt32BE(MAP.unexpected);
  if (vector !== 0) yield `The program was cut short by the exception at ${hex(vector, 4)} (seed ${seed})`;
}
