import { type Capture, quoted } from '../../waves/capture/capture.js';
import { InputError } from '../../waves/files/input-error.js';
import { printable } from '../../waves/text/printable.js';
import { findClocks } from './clock-reset-names.js';
import { type Bit, isWithin, type Net, type NetIndex, nameFrom } from './nets.js';
import { takeSignatures } from './signatures.js';

/** Where a bus's pins are. */
export interface Home {
  readonly scope: string;
  readonly pattern: string;
}

/** A bit that starts low and then rises has made two edges. */
const TICKING_EDGES = 3;

/** Looks ever further from a bus: among names with its prefix, in its scope, then in each scope around that. */
export function nearest<Found>(nets: NetIndex, { scope, pattern }: Home, find: (among: Net[]) => Found[]): Found[] {
  const prefix = pattern.split('*')[0]!;
  const outer = scope.split('.').map((_, n, parts) => parts.slice(0, parts.length - 1 - n).join('.'));
  const prefixed = nets.in(scope).filter(({ name }) => name.toLowerCase().startsWith(prefix));
  for (const among of [prefixed, ...[scope, ...outer].map((path) => nets.in(path))]) {
    const found = find(among);
    if (found.length > 0) return found;
  }
  return [];
}

const bitOf = (net: Net): Bit => [...net.bits.values()][0]!;

/** The clock's name for a map, or null if each row is a clock. `starts` are the bus's TS pins. */
export async function findClock(
  capture: Capture,
  nets: NetIndex,
  home: Home,
  starts: readonly Bit[],
): Promise<string | null> {
  if (capture.clockedBy !== undefined) return null;
  const find = (among: Net[]) => findClocks(among, home.pattern);
  let clocks = nearest(nets, home, find);
  if (clocks.length === 0) {
    const inner = nets.scopes(/cl(oc)?k/i).filter((scope) => isWithin(scope, home.scope));
    clocks = find(inner.flatMap((scope) => nets.in(scope)));
  }
  if (clocks.length > 1 || (clocks.length === 1 && capture.evenRows)) {
    const signatureOf = await takeSignatures(capture, starts, clocks.map(bitOf));
    const ticking = clocks.filter((clock) => signatureOf(bitOf(clock)).edges >= TICKING_EDGES);
    const byWaveform = new Map(ticking.toReversed().map((clock) => [signatureOf(bitOf(clock)).hash, clock]));
    // An analyser that samples on the clock shows it as a constant.
    clocks = ticking.length > 0 || capture.evenRows ? [...byWaveform.values()].reverse() : clocks.slice(0, 1);
  }
  const names = clocks.map((clock) => nameFrom(home.scope, clock));
  if (names.length > 1) {
    const options = names.slice(0, 8).map((name) => printable(`  --clock ${name}`));
    throw new InputError(
      `${capture.name}: ${names.length} different clocks could be the bus's. Choose one:\n${options.join('\n')}`,
    );
  }
  if (names.length === 1 || capture.evenRows) return names[0] ?? null;
  const where = home.scope === '' ? '' : ` in or around ${quoted(home.scope)}`;
  throw new InputError(
    `${capture.name}: found no clock (such as sysclk or clk)${where}. Name the bus clock with --clock.`,
  );
}
