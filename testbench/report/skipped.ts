import { grouped } from '../../waves/grouping.js';
import { counted } from '../../waves/text/layout.js';
import type { Report } from '../check/results.js';

const NO_CORE_PINS = 'their core_* pins are absent';

/** One sufficient reason, so that sixty rules make a dozen lines. */
function mainReason(why: string): string {
  if (why.includes('core_')) return NO_CORE_PINS;
  return why.startsWith('no ') ? why.split(', no ')[0]! : why;
}

/** The rules that could not be checked, by reason. */
export function skippedByReason({ skipped }: Pick<Report, 'skipped'>): [why: string, rules: string[]][] {
  return [...grouped(skipped, ({ why }) => mainReason(why))].map(([why, all]) => [why, all.map(({ rule }) => rule)]);
}

/** A line for each reason, which names its rules. */
export function skippedInFull(report: Pick<Report, 'skipped'>): string[] {
  return skippedByReason(report).map(([why, rules]) => `Skipped (${why}): ${rules.join(', ')}`);
}

/** What a source would have to add, given one of a rule's reasons, such as `no ARTRY pin`. */
function remedyFor(reason: string): string {
  const need = reason.replace(/^no /, '').split(' or ')[0]!;
  if (need.includes('core_')) return "the core's own pins";
  if (need === 'memory region') return '--memory';
  if (need === 'master with the g2 profile') return '--profile g2';
  return need.replace(/^(\w+) pin of a single master$/, "each master's $1").replace(/ pins?$/, '');
}

/**
 * The skipped rules in short: what to add, with what most rules need first. A rule that was applied only in part keeps
 * a sentence of its own, since no pin would mend that.
 */
export function skippedInShort(report: Report, advises = true): string[] {
  const lacking = report.skipped.filter(({ why }) => why.startsWith('no '));
  const inPart = skippedInFull({ skipped: report.skipped.filter((entry) => !lacking.includes(entry)) });
  if (lacking.length === 0) return inPart;
  const reasons = lacking.flatMap(({ why }) => why.split(/, (?=no )/));
  const isPin = (remedy: string): number => Number(/^[A-Z]+$/.test(remedy));
  const wanted = [...grouped(reasons, remedyFor)].sort(([a, m], [b, n]) => isPin(b) - isPin(a) || n.length - m.length);
  const advice = advises ? ` To check them, add ${wanted.map(([remedy]) => remedy).join(', ')}.` : '';
  return [`Skipped ${counted(lacking.length, 'rule')} (--list-skipped names them).${advice}`, ...inPart];
}
