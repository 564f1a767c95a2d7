import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const ASSEMBLER = 'powerpc-linux-gnu-as';
const QUIET = { stdio: 'pipe', encoding: 'utf8' } as const;

/** The bytes that GNU as makes of these lines, from address 0. Its files go in `folder`. */
export function assemble(lines: readonly string[], folder: string): Buffer {
  const [source, object, image] = [join(folder, 'code.s'), join(folder, 'code.o'), join(folder, 'code.bin')];
  writeFileSync(source, `${lines.join('\n')}\n`);
  execFileSync(ASSEMBLER, ['-me300', '-mregnames', '--fatal-warnings', '-o', object, source], QUIET);
  execFileSync('powerpc-linux-gnu-objcopy', ['-O', 'binary', '-j', '.text', object, image], QUIET);
  return readFileSync(image);
}
