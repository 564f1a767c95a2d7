import { BUS, MASTERS } from '../../../model/signals/bus-signals.js';
import { ENABLES } from '../../../model/signals/core-signals.js';
import { PINS, type PinInfo, type PinName } from '../../../model/signals/pin-table.js';
import type { Bits } from '../../../vectors/bits.js';
import { ownSignalOf, type Vector, wireOf } from '../../../vectors/vector.js';

/** What one output of the core must show. An `x` bit may be anything. */
export interface Expectation {
  readonly pin: PinName;
  readonly half: 'first' | 'second';
  readonly values: readonly Bits[];
  /** It comes from a control wire of the bus, where floating and negated are the same. */
  readonly pulledUp: boolean;
}

type Cycles = readonly boolean[];

/** The cycles in which an active-low wire is asserted, under its bus name or as the core's input. */
function assertedCycles({ rows, cycles }: Vector, wire: string, pin: PinName): Cycles {
  const row = rows.get(wire) ?? rows.get(pin);
  return Array.from({ length: cycles }, (_, cycle) => row?.values[cycle] === '0');
}

/** From each `start` that follows the core's grant, for as long as `goesOn`. */
function tenures(start: Cycles, grant: Cycles, goesOn: (cycle: number) => boolean): Cycles {
  let owned = false;
  return start.map((starts, cycle) => {
    owned = owned && goesOn(cycle) ? true : starts && grant[cycle - 1] === true;
    return owned;
  });
}

/** By output enable, the cycles in which the wires that it covers are the core's rather than someone else's. */
function ownership(vector: Vector): Partial<Record<PinName, Cycles>> {
  const never = Array<boolean>(vector.cycles).fill(false);
  const { bg, dbg } = MASTERS[0]!;
  const ts = assertedCycles(vector, BUS.ts_n.name, 'core_ts_out');
  const aack = assertedCycles(vector, BUS.aack_n.name, 'core_aack');
  const dbb = assertedCycles(vector, BUS.dbb_n.name, 'core_dbb_out');
  const dbbStart = dbb.map((busy, cycle) => busy && !dbb[cycle - 1]);
  const address = tenures(ts, assertedCycles(vector, bg.name, 'core_bg'), (cycle) => !aack[cycle - 1]);
  return {
    core_a_oe: address,
    core_abb_oe: address,
    core_artry_oe: never,
    core_dbb_oe: tenures(dbbStart, assertedCycles(vector, dbg.name, 'core_dbg'), (cycle) => dbb[cycle]!),
    core_d_oe: vector.rows.get('core_d_oe')?.values.map((bits) => bits === '1') ?? never,
  };
}

/** A bus wire holds the core to its value while the core owns it, and to not driving it otherwise. */
function fromBusRow(vector: Vector, pin: PinInfo, owned: Cycles | undefined): Expectation[] {
  const share = vector.rows.get(ownSignalOf(pin)?.name ?? '');
  const wire = share ?? vector.rows.get(wireOf(pin) ?? '');
  // With no row at all, the core is still held to starting no tenure and retrying none.
  const isImplied = pin.name === 'core_ts_out' || pin.name === 'core_artry_out';
  if (!wire && !isImplied) return [];
  const pulledUp = pin.active === 'low';
  const values = Array.from({ length: vector.cycles }, (_, cycle) => {
    const bits = wire && (share || !owned || owned[cycle]) ? wire.values[cycle]! : 'z'.repeat(pin.width);
    return pulledUp && bits === 'z' ? '1' : bits;
  });
  return [{ pin: pin.name, half: 'second', values, pulledUp }];
}

/** All that a vector's rows say about the outputs of the core, which is master 0. */
export function expectationsOf(vector: Vector): Expectation[] {
  const owners = ownership(vector);
  return PINS.filter(({ direction }) => direction === 'out').flatMap((pin): Expectation[] => {
    const row = vector.rows.get(pin.name);
    const enable = ENABLES.find(({ covers }) => covers.includes(pin.name));
    if (!row) return fromBusRow(vector, pin, enable && owners[enable.oe]);
    const second = { pin: pin.name, half: 'second', values: row.values, pulledUp: false } as const;
    return row.firstHalves ? [{ ...second, half: 'first', values: row.firstHalves }, second] : [second];
  });
}
