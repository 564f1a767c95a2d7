import { ARBITRATION_STEMS, BUS, MASTERS } from '../../../model/signals/bus-signals.js';
import { PINS } from '../../../model/signals/pin-table.js';
import type { Side } from '../../check/results.js';
import type { BusSetup, MasterSetup } from '../../check/sample.js';
import type { PowerUp } from './power-up.js';

/** The name of the simulation's top level. */
export function topOf({ cores, monitor }: PowerUp): string {
  return (cores[0] ?? monitor!).path.split('.')[0]!;
}

/** Of our waveform. A simulator that does not tell its precision is taken to have the usual one. */
export function timescaleOf({ simulation }: PowerUp): string {
  return simulation.instances[0]!.timeBase.timescale ?? '1ps';
}

/** Our cores, and whatever other masters the design has. `sides` are those that the design is known to play. */
export function setupWithCores(start: PowerUp, absent: readonly string[], sides: readonly Side[]): BusSetup {
  const pins = new Set(PINS.map(({ name }) => name));
  const masters = start.cores.map((_, n): MasterSetup => ({ name: `core${n}`, profile: 'g2', pins }));
  const own = MASTERS.slice(0, masters.length).flatMap((signals) => Object.values(signals));
  const names = [...Object.values(BUS), ...own].map(({ name }) => name).filter((name) => !absent.includes(name));
  const design = { name: topOf(start), sides };
  return {
    mode: start.mode,
    masters,
    signals: new Set(names),
    hiddenMasters: true,
    partial: false,
    attached: true,
    design,
  };
}

/** The design's own masters. As a trace may, the simulation may end in the middle of a transaction. */
export function setupOfMonitor({ mode, monitor, connected }: PowerUp, absent: readonly string[]): BusSetup {
  const length = Math.max(monitor!.parameters.MASTERS!, connected.masters);
  const masters = Array.from(
    { length },
    (_, n): MasterSetup => ({ name: `master${n}`, profile: '60x', pins: new Set() }),
  );
  const own = MASTERS.slice(0, length).flatMap((signals) => Object.values(signals));
  const names = [...Object.values(BUS), ...own.filter(({ stem }) => ARBITRATION_STEMS.includes(stem))]
    .filter((signal) => connected.has(signal) && !absent.includes(signal.name))
    .map(({ name }) => name);
  const signals = new Set(names);
  const hiddenMasters = !signals.has(MASTERS[0]!.bg.name);
  return { mode, masters, signals, hiddenMasters, partial: true, startsIdle: true, attached: true };
}
