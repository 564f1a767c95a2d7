import { type BusSignal, stemOf, WORD } from '../../../model/signals/bus-signals.js';
import { ENABLES } from '../../../model/signals/core-signals.js';
import { PINS, type PinName } from '../../../model/signals/pin-table.js';
import { nameFrom } from '../map/nets.js';
import type { Driver, Source } from '../map/pin-map.js';
import type { CorePlace } from './places.js';

/** A sample is taken on the clock, so following these would only cost time. */
const UNSAMPLED: readonly PinName[] = ['core_sysclk', 'core_clk_out'];

/** A core's pins, named from a scope. */
export function corePins(core: CorePlace, scope: string): Partial<Record<PinName, string>> {
  const entries = PINS.flatMap(({ name, active }) => {
    const found = core.pins.find(({ pin, bit }) => pin === name && bit === undefined);
    if (!found || UNSAMPLED.includes(name)) return [];
    return [[name, `${found.level === 'low' && active === 'high' ? '!' : ''}${nameFrom(scope, found.wire)}`]];
  });
  return Object.fromEntries(entries);
}

/**
 * A bus wire as cores see it: each one's output while it is enabled, and otherwise what their inputs show. That is
 * right whether or not an input echoes the core's own output. With `outputsOnly`, it is the cores' share of the wire.
 */
export function wireFromCores(
  { stem, word }: BusSignal,
  cores: readonly Partial<Record<PinName, string>>[],
  outputsOnly = false,
): Source | undefined {
  const [input, output] = (['in', 'out'] as const).map(
    (direction) => PINS.find((pin) => pin.direction === direction && stemOf(pin.name) === stem)?.name,
  );
  const enable = ENABLES.find(({ covers }) => output && covers.includes(output))?.oe;
  const outputs = cores.flatMap((pins): Driver[] => {
    const value = output && pins[output];
    return value === undefined ? [] : [{ value, when: enable && pins[enable] }];
  });
  const seen = outputsOnly || !input ? [] : cores.flatMap((pins) => pins[input] ?? []);
  const isValue = word >= WORD.attributes && word <= WORD.dp;
  const drivers = [...outputs, ...(isValue ? seen.slice(0, 1) : seen).map((value) => ({ value }))];
  // Without its enable, nothing says whose value is on the bus; and half of the data bus is no use.
  if (isValue && drivers.length > 1 && outputs.some(({ when }) => when === undefined)) return undefined;
  if (isValue && word >= WORD.dh && (outputs.length === 0 || seen.length === 0)) return undefined;
  if (drivers.length === 0) return undefined;
  return drivers.length === 1 && outputs[0]?.when === undefined ? drivers[0]!.value : { drivers };
}
