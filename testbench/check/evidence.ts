import { hex } from '../../model/protocol/hex.js';
import type { Evidence, RangeEvidence, Report } from './results.js';

const UNTESTED = 'not applied to the range at ';

/** Those in which no read returned a byte whose value was known. */
export function untestedRanges({ memory }: Evidence): RangeEvidence[] {
  return memory.filter(({ bytesCompared }) => bytesCompared === 0);
}

/** The skipped rules, with `memory-data` among them exactly if this evidence leaves a range untested. */
export function withUntestedRanges(skipped: Report['skipped'], evidence: Evidence): Report['skipped'] {
  const others = skipped.filter(({ why }) => !why.startsWith(UNTESTED));
  const bases = untestedRanges(evidence).map(({ base }) => hex(base));
  if (bases.length === 0 || others.some(({ rule }) => rule === 'memory-data')) return others;
  return [...others, { rule: 'memory-data', why: `${UNTESTED}${bases.join(' or ')}, which no read tested` }];
}

export function mergeEvidence(a: Evidence, b: Evidence): Evidence {
  const ranges = new Map<string, RangeEvidence>();
  for (const range of [...a.memory, ...b.memory]) {
    const key = `${range.base}:${range.size}`;
    ranges.set(key, { ...range, bytesCompared: range.bytesCompared + (ranges.get(key)?.bytesCompared ?? 0) });
  }
  const [first, second] = [a.cyclesLeftOut, b.cyclesLeftOut];
  return {
    completed: a.completed + b.completed,
    memory: [...ranges.values()],
    ...(a.io && { io: a.io }),
    cyclesLeftOut: {
      reset: first.reset + second.reset,
      unknown: first.unknown + second.unknown,
      gaps: first.gaps + second.gaps,
    },
  };
}
