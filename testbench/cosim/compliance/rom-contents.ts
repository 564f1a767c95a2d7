import type { AddressRange } from '../../../model/protocol/address-space.js';
import { hex } from '../../../model/protocol/hex.js';
import { byteMask, bytesOf, lineBase } from '../../../model/protocol/line.js';
import { lowestBit } from '../../../model/signals/wires.js';
import type { Transaction } from '../../check/results.js';
import { lanesText } from '../../check/rules/wording.js';
import { isInside } from './aliases.js';
import type { ComplianceTest } from './stimulus.js';

/** What the reads of one range gave. Reads that agree prove nothing if they gave no data, or all the same. */
class RomContents {
  readonly #range: AddressRange;
  readonly #values = new Set<number>();
  /** The bytes of a double word that have been known somewhere. */
  #knownLanes = 0;
  #firstUnknown = Number.POSITIVE_INFINITY;

  constructor(range: AddressRange) {
    this.#range = range;
  }

  note({ type, address = -1, size, outcome, line, dataBytes }: Transaction): void {
    if (outcome !== 'ok' || type.data !== 'read' || !isInside([this.#range], address)) return;
    const bytes = byteMask(address, size);
    const known = bytes & dataBytes;
    this.#knownLanes |= (known | (known >>> 8) | (known >>> 16) | (known >>> 24)) & 0xff;
    if (known !== bytes)
      this.#firstUnknown = Math.min(this.#firstUnknown, lineBase(address) + lowestBit(bytes & ~known));
    else if (this.#values.size < 2) for (const byte of bytesOf([...line], bytes)) this.#values.add(byte);
  }

  /** x is what an image that is shorter than the ROM leaves, but it cannot fill a whole lane. */
  get error(): string | undefined {
    if (this.#knownLanes === 0xff) return undefined;
    return (
      `Every read of the ROM at ${hex(this.#range.base)} had x or z on ${lanesText(~this.#knownLanes & 0xff)}; read data is due with TA. ` +
      'Check that its image is loaded. If that fills only a small part of it, give --rom just that part.'
    );
  }

  get warnings(): string[] {
    const rom = `the ROM at ${hex(this.#range.base)}`;
    const [only, second] = this.#values;
    return [
      this.#firstUnknown < Number.POSITIVE_INFINITY &&
        `Warning: parts of ${rom} read as x or z, as at ${hex(this.#firstUnknown)}. They are taken not to be programmed, and are not tested.`,
      only !== undefined &&
        second === undefined &&
        `Warning: every byte that was read from ${rom} is ${hex(only, 2)}, so a wrong lane or a wrong address could not show. Is its image loaded?`,
    ].filter((warning) => warning !== false);
  }
}

/** For a test that reads all over the ROM. */
export function judgingContents(steps: ComplianceTest['steps'], warns: boolean): ComplianceTest['steps'] {
  return function* (make) {
    const all = make.target.rom.map((range) => new RomContents(range));
    const unlisten = make.bench.on('transaction', (transaction) => {
      for (const contents of all) contents.note(transaction);
    });
    try {
      yield* steps(make);
      yield { op: 'drain' };
    } finally {
      unlisten();
    }
    for (const { error, warnings } of all) {
      if (error) make.bench.env.observer.raise('read-data-unknown', error);
      else if (warns) make.warnings.push(...warnings);
    }
  };
}
