import { ARBITRATION_STEMS, BUS_SIGNALS } from '../../../model/signals/bus-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import { grouped } from '../../../waves/grouping.js';
import { printable } from '../../../waves/text/printable.js';
import { type Net, nameFrom, wireKey } from '../map/nets.js';
import type { PinMap } from '../map/pin-map.js';
import { HANDSHAKE_STEMS } from '../names/near-names.js';
import type { Stray } from './strays.js';

const MOST_SHOWN = 6;

/** A handshake pin is missing, and some signal may be it. */
export class DoubtfulPinError extends InputError {
  /** The map without that pin, and what a file of it should say. */
  readonly map: PinMap;
  readonly remarks: readonly string[];

  constructor(file: string, map: PinMap, doubts: readonly string[]) {
    const remedy =
      'Print a map with `g2bus map`, add each pin that the trace has, and give it to --map. A pin that the map leaves out is taken to be absent.';
    super(
      [
        `${file}: the bus lacks a pin, and it is not clear whether the trace has it.`,
        ...doubts.map((doubt) => `  ${doubt}`),
        remedy,
      ].join('\n'),
    );
    this.map = map;
    this.remarks = doubts;
  }
}

/** The key that a map lacks for a pin. */
function missingKey(stem: string, { signals, masters = [] }: PinMap): string | undefined {
  const keys = ARBITRATION_STEMS.includes(stem)
    ? Array.from({ length: Math.max(masters.length, 1) }, (_, n) => `${stem}${n}_n`)
    : [stem === 'd' ? 'dh' : BUS_SIGNALS.has(stem) ? stem : `${stem}_n`];
  return keys.find((key) => signals[key] === undefined);
}

function listed(strays: readonly Stray[], scope: string): string {
  const names = strays.slice(0, MOST_SHOWN).map(({ net }) => nameFrom(scope, net));
  return `${names.join(' or ')}${strays.length > names.length ? ` (or ${strays.length - names.length} more)` : ''}`;
}

/**
 * Refuses a map that lacks a handshake pin for which a stray may stand. Returns warnings about its other pins.
 * `mapped` are the nets that the masters already have.
 */
export function checkMissingPins(
  file: string,
  map: PinMap,
  strays: readonly Stray[],
  mapped: readonly Net[],
): string[] {
  const { scope = '', signals } = map;
  const keysOf = (net: Net): string[] => Array.from(net.bits.values(), wireKey);
  const used = new Set(mapped.flatMap(keysOf));
  const doubts: string[] = [];
  const warnings: string[] = [];
  for (const [stem, all] of grouped(strays, (stray) => stray.stem)) {
    const key = missingKey(stem, map);
    if (key === undefined) continue;
    // Once one master has the pin, an inner or a delayed signal is most likely a copy of that one's.
    const isShared = Object.keys(signals).some(
      (name) => signals[name] !== undefined && name.replace(/\d_n$/, '') === stem,
    );
    const candidates = !ARBITRATION_STEMS.includes(stem)
      ? all
      : all.filter(
          ({ net, after }) =>
            !keysOf(net).some((wire) => used.has(wire)) && (!isShared || (net.scope === scope && after.length === 0)),
        );
    if (candidates.length === 0) continue;
    const [pin, names] = [stem.toUpperCase(), listed(candidates, scope)];
    if (!HANDSHAKE_STEMS.includes(stem)) {
      warnings.push(`Warning: ${pin} is left out, though it may be ${names}. If so, add it to a map (g2bus map).`);
      continue;
    }
    const { net, marks } = candidates[0]!;
    const source = `${nameFrom(scope, net)}${net.width > 1 ? `[${net.bits.keys().next().value}]` : ''}`;
    const level = marks.low ? '' : ` (with '!' before the name if it is active high)`;
    const entry = candidates.length > 1 || net.width > 1 ? `, or { drivers: [...] } for several parts' shares` : '';
    doubts.push(printable(`${pin} may be ${names}. If so, the map needs ${key}: '${source}'${level}${entry}.`));
  }
  if (doubts.length > 0) throw new DoubtfulPinError(file, map, doubts);
  return warnings;
}
