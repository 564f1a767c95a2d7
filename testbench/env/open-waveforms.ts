import { statSync } from 'node:fs';
import { InputError } from '../../waves/files/input-error.js';

const open = new Set<string>();

/** The same for every path to one file. A device or a pipe has none, since benches may share it. */
function identityOf(path: string | undefined): string | undefined {
  try {
    const stats = path === undefined ? undefined : statSync(path, { bigint: true });
    return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Throws if another bench is writing this file. Call it before the file is opened, which would empty it. */
export function checkWaveformFree(path: string | undefined): void {
  const identity = identityOf(path);
  if (identity !== undefined && open.has(identity))
    throw new InputError(
      `Another bench is still writing ${path}. Finish that one first, or give each bench its own vcd.`,
    );
}

/** Notes that a bench has opened this file. Returns the function that ends that. */
export function claimWaveform(path: string | undefined): () => void {
  let identity = identityOf(path);
  if (identity !== undefined) open.add(identity);
  return () => {
    if (identity !== undefined) open.delete(identity);
    identity = undefined;
  };
}
