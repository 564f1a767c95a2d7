import { BUS, BUS_SIGNALS, type BusSignal, BusWires, MASTERS } from '../../../model/signals/bus-signals.js';
import { CORE, CoreWires, ENABLES } from '../../../model/signals/core-signals.js';
import { PINS, type PinInfo, type PinName } from '../../../model/signals/pin-table.js';
import type { Bits } from '../../../vectors/bits.js';
import { ownSignalOf, type Vector, wireOf } from '../../../vectors/vector.js';
import type { BusSetup, Contention, Sample } from '../../check/sample.js';
import { edgeTime } from '../../env/timing.js';

/** What the checker is given for a vector. Each sample has wires of its own, which the caller may change. */
export interface VectorSamples {
  readonly setup: BusSetup;
  readonly samples: Sample[];
}

type Waves = Map<string, readonly Bits[]>;

/** Every system has these wires, so a diagram that leaves one out says that it stays negated. */
const NEGATED_IF_ABSENT = [
  BUS.hreset_n,
  BUS.ts_n,
  BUS.aack_n,
  BUS.artry_n,
  BUS.ta_n,
  BUS.drtry_n,
  BUS.tea_n,
  BUS.dbdis_n,
];

/** On an output, `x` means "not compared", which for a control pin the checker takes as negated. */
function pinWave({ name, direction, active }: PinInfo, values: readonly Bits[]): readonly Bits[] {
  if (direction === 'in' || (active !== 'low' && active !== 'high')) return values;
  const negated = name.endsWith('_out') ? 'z' : active === 'low' ? '1' : '0';
  return values.map((bits) => (bits === 'x' ? negated : bits));
}

/** The wire that the core's output and the rest of the system make. An input at its idle level is not a driver. */
function resolve({ active }: BusSignal, output: Bits, input: Bits): Bits {
  if (active === 'low' && input === '1') return output === 'z' ? input : output;
  if (active === 'low' && input === '0' && output !== 'x') return input;
  const bit = (out: string, index: number): string =>
    out === 'z' ? input[index]! : input[index] === 'z' || input[index] === out ? out : 'x';
  return [...output].map(bit).join('');
}

/** An output counts on the bus only while its enable, if that has a row, is asserted. */
function drivenWave(vector: Vector, pin: PinName, values: readonly Bits[]): readonly Bits[] {
  const enable = vector.rows.get(ENABLES.find(({ covers }) => covers.includes(pin))?.oe ?? '');
  return values.map((bits, cycle) => (enable?.values[cycle] === '0' ? 'z'.repeat(bits.length) : bits));
}

function busWaves(vector: Vector, pins: ReadonlyMap<PinInfo, readonly Bits[]>): Waves {
  const waves: Waves = new Map();
  const outputsFirst = [...pins].sort(([a], [b]) => b.direction.localeCompare(a.direction));
  for (const [pin, given] of outputsFirst) {
    const wire = BUS_SIGNALS.get(wireOf(pin) ?? '');
    if (!wire) continue;
    const values = pin.direction === 'out' ? drivenWave(vector, pin.name, given) : given;
    const output = waves.get(wire.name);
    waves.set(wire.name, output ? output.map((bits, cycle) => resolve(wire, bits, values[cycle]!)) : values);
    const share = ownSignalOf(pin);
    if (share) waves.set(share.name, values);
  }
  for (const [name, { values }] of vector.rows) if (BUS_SIGNALS.has(name)) waves.set(name, values);
  const dbwo = MASTERS.filter(({ dbg }) => waves.has(dbg.name)).map((master) => master.dbwo);
  for (const { name } of [...NEGATED_IF_ABSENT, ...dbwo]) {
    if (!waves.has(name)) waves.set(name, Array<Bits>(vector.cycles).fill('1'));
  }
  return waves;
}

/** The pins of master 0: its outputs and sideband inputs from their rows, and the inputs that see the bus from there. */
function coreWaves(
  vector: Vector,
  pins: ReadonlyMap<PinInfo, readonly Bits[]>,
  bus: Waves,
): Map<PinName, readonly Bits[]> {
  const waves = new Map([...pins].map(([{ name }, values]) => [name, values]));
  if (waves.size === 0 && !vector.core) return waves;
  for (const pin of PINS) {
    const wire = pin.direction === 'in' ? bus.get(wireOf(pin) ?? '') : undefined;
    if (wire) waves.set(pin.name, wire);
  }
  const pllCfg = vector.core?.pllCfg?.toString(2).padStart(CORE.core_pll_cfg.width, '0');
  if (pllCfg && !waves.has('core_pll_cfg')) waves.set('core_pll_cfg', Array<Bits>(vector.cycles).fill(pllCfg));
  return waves;
}

/** The address and data wires that the core's `_out` row and its `_in` row both drive. */
function contentionIn(vector: Vector, cycle: number): Contention[] {
  return Object.values(BUS).flatMap(({ name, pin, active }) => {
    const [output, input] = [pin, pin.replace(/_out$/, '_in')].map((each) => vector.rows.get(each)?.values);
    if (active !== 'value' || !output || !input || input === output) return [];
    const both = /[01]/.test(drivenWave(vector, pin, output)[cycle]!) && /[01]/.test(input[cycle]!);
    return both ? [{ signal: name, drivers: ['core0', 'the system'] }] : [];
  });
}

function setupOf(vector: Vector, signals: ReadonlySet<string>, pins: ReadonlySet<PinName>): BusSetup {
  const last = MASTERS.findLastIndex((own) => Object.values(own).some(({ name }) => signals.has(name)));
  const count = Math.max(1, last + 1);
  const masters = Array.from({ length: count }, (_, n) =>
    n === 0 && pins.size > 0
      ? { name: 'core0', profile: vector.profile ?? 'g2', pins }
      : { name: `master${n}`, profile: (n === 0 && vector.profile) || '60x', pins: new Set<PinName>() },
  );
  const hiddenMasters = count === 1 && (vector.rows.has('core_ts_in') || !signals.has(MASTERS[0]!.bg.name));
  return { mode: { bus: vector.bus, drtry: vector.drtry }, masters, signals, hiddenMasters, partial: vector.partial };
}

/** A sample's `cycle` is the diagram's own number for it, unless those begin below 0: then it counts from 0. */
export function samplesOf(vector: Vector): VectorSamples {
  const given = PINS.filter(({ name }) => vector.rows.has(name));
  const pins = new Map(given.map((pin) => [pin, pinWave(pin, vector.rows.get(pin.name)!.values)]));
  const bus = busWaves(vector, pins);
  const core = coreWaves(vector, pins, bus);
  const setup = setupOf(vector, new Set(bus.keys()), new Set(core.keys()));
  const samples = Array.from({ length: vector.cycles }, (_, column): Sample => {
    const cycle = column + Math.max(0, vector.firstCycle);
    const cores = setup.masters.map((master) => (master.pins.size > 0 ? new CoreWires() : undefined));
    const sample = {
      cycle,
      time: edgeTime(cycle),
      bus: new BusWires(),
      cores,
      contention: contentionIn(vector, column),
    };
    for (const [name, values] of bus) sample.bus.setBits(BUS_SIGNALS.get(name)!, values[column]!);
    for (const [name, values] of core) cores[0]!.setBits(CORE[name], values[column]!);
    return sample;
  });
  return { setup, samples };
}
