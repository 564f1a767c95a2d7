import { ALL_MODES, BUS_WIDTHS, describeMode } from '../../model/protocol/mode.js';
import { ARBITRATION_STEMS, OWN_STEMS } from '../../model/signals/bus-signals.js';
import type { Need, Rule, Scope } from '../check/rules/rule.js';

const SCOPES: Readonly<Record<Scope, string | undefined>> = {
  always: undefined,
  trace: 'in traces',
  request: 'when a grade turns it on',
  bench: 'on a live bench',
};

function needText(need: Need): string {
  if (need === 'g2') return 'the g2 profile';
  if (need === 'memory') return 'a memory region';
  if (OWN_STEMS.some((stem) => stem === need)) return `a master's own ${need}_n`;
  return ARBITRATION_STEMS.includes(need) ? `${need}_n` : need;
}

/** What a source must have for the rule to be checked. */
export function needsText({ needs }: Rule): string {
  return needs.map((need) => [need].flat().map(needText).join(' or ')).join('; ');
}

function modesText({ modes = () => true }: Rule): string | undefined {
  const allowed = ALL_MODES.filter(modes);
  if (allowed.length === ALL_MODES.length) return undefined;
  const widths = BUS_WIDTHS.filter((width) => allowed.some(({ bus }) => bus === width));
  const parts = [
    widths.length < BUS_WIDTHS.length && `with ${widths.map((bus) => describeMode({ bus, drtry: true })).join(' or ')}`,
    allowed.every(({ drtry }) => drtry) && 'with DRTRY in use',
    allowed.every(({ drtry }) => !drtry) && 'in no-DRTRY mode',
  ];
  return parts.filter(Boolean).join(', ');
}

/** Where the rule is in force; empty if everywhere. */
export function onlyText(rule: Rule): string {
  return [SCOPES[rule.scope ?? 'always'], modesText(rule)].filter(Boolean).join(', ');
}
