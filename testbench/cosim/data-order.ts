import { hex } from '../../model/protocol/hex.js';
import { byteMask, LINE_BYTES, lineNumber } from '../../model/protocol/line.js';
import type { TrackedTransaction } from '../agents/bus-tracker.js';
import type { Environment } from '../env/environment.js';

export const READ_PASSES_WRITE = 'read-passes-write-back';

function overlap(a: TrackedTransaction, b: TrackedTransaction): boolean {
  const sameLine = lineNumber(a.address) === lineNumber(b.address);
  return sameLine && (byteMask(a.address, a.size) & byteMask(b.address, b.size)) !== 0;
}

/**
 * For an arbiter in front of the reference memory. Data may pass between masters, but no memory can give a read the
 * bytes of an older write that has not brought them yet. The grant is the fault, and the stale load only its result.
 */
export function watchDataOrder({ tracker, observer, coherence, setup }: Environment): void {
  const describe = ({ type, address, master, start }: TrackedTransaction): string =>
    `the ${type.name} at ${hex(address)} by ${setup.masters[master]?.name} (TS in cycle ${start})`;
  tracker.onPassing = (read) => {
    if (read.type.data !== 'read') return;
    const write = tracker.owed.find(
      (other) => other.start < read.start && other.type.data === 'write' && other.plan && overlap(other, read),
    );
    if (!write) return;
    coherence.observer(read.master).lineLost(read.address);
    // The checker sees this one on the pins.
    if (read.global && write.type.name === 'write-with-kill' && write.size === LINE_BYTES) return;
    observer.raise(
      READ_PASSES_WRITE,
      `DBG lets the data of ${describe(read)} go ahead of ${describe(write)}, so it is stale; ` +
        'data tenures to one line are due in address order.',
    );
  };
}
