import type { BusWidth } from '../../../model/protocol/mode.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { Profile } from '../../check/sample.js';

/**
 * Bits of a trace: a name (`ts_n`), inverted (`!ack`), sliced (`d[63:32]`) or constant (`0b01`, `0x00`); a list of
 * those, leftmost first; or a number to tie the whole signal to.
 */
export type Value = string | number | readonly string[];

/** One of several things that drive a wire. Without `when`, it counts whenever no earlier one drives. */
export interface Driver {
  readonly value: Value;
  readonly when?: string | undefined;
}

export type Source = Value | { readonly drivers: readonly Driver[] };

export interface MasterMap {
  /** How reports name it. */
  readonly name?: string | undefined;
  readonly profile?: Profile | undefined;
  /** Where the names of `pins` start, if not at the map's scope. */
  readonly scope?: string | undefined;
  readonly pins?: Readonly<Partial<Record<PinName, Source>>> | undefined;
}

/** Where a trace holds the bus. */
export interface PinMap {
  /** Names start here, or else at the top. */
  readonly scope?: string | undefined;
  /** Sampled as it rises. `null` makes each row of a CSV, or each time unit of a VCD, one clock; if absent, it is looked for. */
  readonly clock?: string | null | undefined;
  readonly bus?: BusWidth | undefined;
  readonly drtry?: boolean | undefined;
  /** The bus has masters whose pins the trace lacks. */
  readonly hiddenMasters?: boolean | undefined;
  /** By the names that our own waveforms use: `ts_n`, `a`, `br0_n`. */
  readonly signals: Readonly<Record<string, Source | undefined>>;
  /** Master n has the signals `brn_n`, `bgn_n` and so on. */
  readonly masters?: readonly MasterMap[] | undefined;
}

/** Makes the error for a problem at a place in a map. */
export type Blame = (path: readonly (string | number)[], problem: string) => Error;

export function isDriven(source: Source): source is { readonly drivers: readonly Driver[] } {
  return typeof source === 'object' && 'drivers' in source;
}

/** A source in a few characters, for the list of what was matched. */
export function describeSource(source: Source): string {
  if (isDriven(source)) return source.drivers.map(({ value }) => describeSource(value)).join('|');
  if (typeof source !== 'object') return `${source}`;
  return `{${(source.length > 4 ? [source[0], '...', source.at(-1)] : source).join(',')}}`;
}

/** A plain value counts as one driver that is always enabled. */
export function driversOf(source: Source): readonly Driver[] {
  return isDriven(source) ? source.drivers : [{ value: source }];
}
