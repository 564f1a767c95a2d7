import { G2Core } from '../../../model/core.js';
import { hex } from '../../../model/protocol/hex.js';
import { PINS } from '../../../model/signals/pin-table.js';
import type { DrivenWire } from '../../../model/signals/wire.js';
import type { Bits } from '../../../vectors/bits.js';
import type { Row } from '../../../vectors/rows.js';
import type { CoreSetup } from '../../../vectors/schema.js';
import { type Vector, wireOf } from '../../../vectors/vector.js';
import { type Expectation, expectationsOf } from './expectations.js';
import { type Comparison, describeMismatch, differences, textRow } from './mismatch.js';
import { PlayedOperation } from './operations.js';
import { preloadLines } from './preload.js';

function buildCore(vector: Vector, { lines: _lines, operations: _operations, ...options }: CoreSetup): G2Core {
  try {
    return new G2Core({ ...options, bus: vector.bus, drtry: vector.drtry });
  } catch (error) {
    throw error instanceof RangeError ? vector.refuse(['g2bus', 'core'], error.message) : error;
  }
}

/** Each input that has a row, under its own name or its bus wire's. */
function inputsOf(core: G2Core, { rows }: Vector): { wire: DrivenWire; row: Row }[] {
  return PINS.filter(({ direction }) => direction === 'in').flatMap((pin) => {
    const row = rows.get(pin.name) ?? rows.get(wireOf(pin) ?? '');
    return row ? [{ wire: core.pins[pin.name] as DrivenWire, row }] : [];
  });
}

function observe(core: G2Core, { pin, half, pulledUp }: Expectation): Bits {
  const { bits } = (half === 'first' ? core.firstHalf : core.pins)[pin];
  return pulledUp && bits === 'z' ? '1' : bits;
}

function lineFailures(core: G2Core, { lines }: CoreSetup): string[] {
  return lines
    .filter(({ address, becomes }) => becomes !== undefined && core.lineState(address) !== becomes)
    .map(
      ({ address, becomes }) => `the line at ${hex(address)} ends in state ${core.lineState(address)}, not ${becomes}`,
    );
}

/** The most common mistake in a new vector. */
function dataHint({ rows }: Vector, comparisons: readonly Comparison[]): string[] {
  const drives = comparisons.some((each) => each.name === 'core_dh_out' && differences(each).length > 0);
  if (!drives || rows.has('core_d_oe') || rows.has('core_dh_out')) return [];
  return ["the data row is taken as the system's; add a core_d_oe row that is 1 where the core drives it"];
}

/** Gives a bare core the vector's inputs and operations, and returns every way in which it answers differently. */
export function playOnCore(vector: Vector, setup: CoreSetup): string[] {
  const core = buildCore(vector, setup);
  preloadLines(core, vector);
  const inputs = inputsOf(core, vector);
  const operations = setup.operations.map((_, index) => new PlayedOperation(vector, index));
  const outputs = expectationsOf(vector).map((expectation) => ({ expectation, actual: [] as Bits[] }));
  for (let column = 0; column < vector.cycles; column++) {
    for (const { wire, row } of inputs) wire.set(row.values[column]!);
    for (const { expectation, actual } of outputs) actual.push(observe(core, expectation));
    for (const operation of operations) operation.issueIn(vector.firstCycle + column, core);
    core.tick();
  }

  const comparisons = outputs.map(({ expectation: { pin, half, values }, actual }) => ({
    name: half === 'first' ? `${pin} (first half)` : pin,
    expected: values,
    actual,
  }));
  const controls = inputs
    .map(({ row }) => row)
    .filter(({ field, values }) => field.width === 1 && new Set(values).size > 1);
  const mismatch = describeMismatch(
    comparisons,
    vector.firstCycle,
    controls.map(({ field, values }) => textRow(field.name, values)),
  );
  return [
    ...(mismatch ? [mismatch, ...dataHint(vector, comparisons)] : []),
    ...operations.flatMap((each) => each.failures()),
    ...lineFailures(core, setup),
  ];
}
