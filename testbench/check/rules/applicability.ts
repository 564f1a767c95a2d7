import { MASTERS, type MasterSignals, OWN_STEMS } from '../../../model/signals/bus-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { BusSetup } from '../sample.js';
import type { Need, Rule } from './rule.js';

const MULTI_BIT: readonly Need[] = ['a', 'ap', 'tt', 'tsiz', 'tc', 'cse', 'dh', 'dl', 'dp'];

export function isMet(need: Need, { masters, signals }: BusSetup, hasMemory: boolean): boolean {
  if (need === 'memory') return hasMemory;
  if (need === 'g2') return masters.some(({ profile }) => profile === 'g2');
  if (need.startsWith('core_')) return masters.some(({ pins }) => pins.has(need as PinName));
  if (need in MASTERS[0]!) return masters.some((_, n) => signals.has(MASTERS[n]![need as keyof MasterSignals].name));
  return signals.has(need);
}

function describe(need: Need): string {
  if (need === 'memory') return 'memory region';
  if (need === 'g2') return 'master with the g2 profile';
  if (need.startsWith('core_')) return `${need} pin`;
  const name = need.replace(/_n$/, '').toUpperCase();
  if (OWN_STEMS.some((stem) => stem === need)) return `${name} pin of a single master`;
  return `${name} ${MULTI_BIT.includes(need) ? 'pins' : 'pin'}`;
}

/** Why a source cannot show whether a rule holds, if it cannot. */
export function whySkipped(rule: Rule, setup: BusSetup, hasMemory: boolean): string | undefined {
  const unmet = rule.needs
    .map((need) => (typeof need === 'string' ? [need] : need))
    .filter((choice) => !choice.some((need) => isMet(need, setup, hasMemory)));
  if (unmet.length === 0) return undefined;
  return unmet.map((choice) => `no ${choice.map(describe).join(' or ')}`).join(', ');
}

/** Whether a rule concerns this source at all. */
export function applies({ scope = 'always', modes }: Rule, setup: BusSetup, requested: boolean): boolean {
  if (modes && !modes(setup.mode)) return false;
  return requested || (scope === 'trace' ? setup.partial : scope !== 'request');
}
