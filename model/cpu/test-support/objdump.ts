import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { disassemble } from '../disassemble.js';

export const OBJDUMP = 'powerpc-linux-gnu-objdump';

/** One line of a listing, beside what we make of its word. Neither text has symbols or comments. */
export interface Listed {
  readonly word: number;
  readonly theirs: string;
  readonly ours: string;
}

/** All that `objdump -d` lists of a big-endian ELF file. */
export function listFile(path: string): Listed[] {
  const listing = execFileSync(OBJDUMP, ['-dz', path], { encoding: 'latin1', maxBuffer: 1 << 29 });
  return Array.from(listing.matchAll(/^ *(\w+):\t((?:\w\w ){4})\t(.*)$/gm), ([, address, bytes, text]) => {
    const word = Number.parseInt(bytes!.replaceAll(' ', ''), 16);
    const theirs = text!
      .replace(/(\w+) <.*/, '0x$1')
      .replace(/\s+/, ' ')
      .trimEnd();
    return { word, theirs, ours: disassemble(word, Number.parseInt(address!, 16)).replace(/ #.*/, '') };
  });
}

/** The same of some words, as the code of an object file in `folder`. */
export function listWords(words: readonly number[], folder: string): Listed[] {
  const [source, object] = [join(folder, 'words.s'), join(folder, 'words.o')];
  writeFileSync(source, `start:\n${words.map((word) => `.long ${word}\n`).join('')}`);
  execFileSync('powerpc-linux-gnu-as', ['-o', object, source]);
  return listFile(object);
}
