import { TC, TRANSFER_TYPES } from '../../model/protocol/transfer-type.js';
import { BUS_SIGNALS, stemOf, WORD } from '../../model/signals/bus-signals.js';
import { PIN_GROUPS, PINS, type PinInfo } from '../../model/signals/pin-table.js';
import { type SaveFileGroup, type SaveFileTrace, writeSaveFile } from '../../waves/gtkwave/save-file.js';
import type { Report, Violation } from '../check/results.js';
import type { BusSetup } from '../check/sample.js';
import type { DumpedSignal, Waveform } from './findings.js';
import { groupByRule } from './summary.js';

interface SaveFileSource {
  readonly waveform: Waveform;
  readonly setup: BusSetup;
  readonly report: Pick<Report, 'violations' | 'tallies'>;
}

/** What a core's scope has beside its pins while it runs firmware. The function's name is a string of 64 characters. */
export const PROGRAM_SIGNALS = { pc: { name: 'pc', width: 32 }, name: { name: 'function_name', width: 512 } } as const;

const CYCLES_BEFORE_FAULT = 12;
const CYCLES_SHOWN = 20;
const CLOCK_AND_RESET = 'Clock and reset';
/** The manual's groups take two screens, so the most useful pins come first. */
const KEY_PINS = 'sysclk ts_n a tt aack_n artry_n dbb_n dh dl ta_n drtry_n tea_n'.split(' ');
const CODE_NAMES: Readonly<Record<string, ReadonlyMap<number, string>>> = {
  tt: new Map(TRANSFER_TYPES.map(({ code, name }) => [code, name])),
  tc: new Map(Object.entries(TC).map(([name, code]) => [code, name])),
};

/** `out/run.gtkw` for `out/run.vcd`. */
export function saveFileBeside(vcd: string): string {
  return `${vcd.replace(/\.vcd$/i, '')}.gtkw`;
}

function pinOf(name: string): PinInfo | undefined {
  const pin = BUS_SIGNALS.get(name)?.pin ?? name;
  return PINS.find((candidate) => candidate.name === pin);
}

/** The layout of the VCDs that we write. */
function ownSignals({ signals, masters }: BusSetup): DumpedSignal[] {
  const path = (scope: string, name: string, width: number): string =>
    `${scope}.${name}${width > 1 ? `[0:${width - 1}]` : ''}`;
  const onBus = [...BUS_SIGNALS.values()].filter(({ name, word }) => signals.has(name) && word !== WORD.own);
  return [
    { name: 'sysclk', path: 'bus.sysclk' },
    ...onBus.map(({ name, width }) => ({ name, path: path('bus', name, width) })),
    ...masters.flatMap(({ pins }, master) =>
      PINS.filter(({ name }) => pins.has(name)).map(({ name, width }) => ({
        name,
        master,
        path: path(`core${master}`, name, width),
      })),
    ),
  ];
}

function traceOf({ name, path, bits, raw }: DumpedSignal): SaveFileTrace {
  const pin = pinOf(name);
  const names = pin && !raw ? CODE_NAMES[stemOf(pin.name)] : undefined;
  return { path, bits, names, radix: pin && pin.width < 8 ? 'binary' : 'hex' };
}

/** The manual's groups, with the pins of each in the manual's order. */
function manualGroups(signals: readonly DumpedSignal[], prefix: string, closed: boolean): SaveFileGroup[] {
  const groupOf = ({ name }: DumpedSignal): string =>
    /^(core_)?(sysclk|hreset(_n)?)$/.test(name) ? CLOCK_AND_RESET : (pinOf(name)?.group ?? CLOCK_AND_RESET);
  const rank = ({ name }: DumpedSignal): number => (name.endsWith('sysclk') ? -1 : PINS.indexOf(pinOf(name)!));
  const ordered = signals.toSorted((a, b) => rank(a) - rank(b));
  return [CLOCK_AND_RESET, ...PIN_GROUPS]
    .map((group) => ({
      name: prefix + group,
      closed,
      traces: ordered.filter((s) => groupOf(s) === group).map(traceOf),
    }))
    .filter(({ traces }) => traces.length > 0);
}

function programTraces(core: number): SaveFileTrace[] {
  const { pc, name } = PROGRAM_SIGNALS;
  return [
    { path: `core${core}.${name.name}[0:${name.width - 1}]`, radix: 'ascii' },
    { path: `core${core}.${pc.name}[0:${pc.width - 1}]` },
  ];
}

function groupsOf(
  signals: readonly DumpedSignal[],
  { masters }: BusSetup,
  { design, programs = 0 }: Waveform,
): SaveFileGroup[] {
  const isCorePin = ({ name }: DumpedSignal): boolean => name.startsWith('core_');
  const wires = signals.filter((signal) => !isCorePin(signal));
  const bus = manualGroups(wires, '', false);
  // The cores' pins are folded away, unless they are all that the dump has.
  const folded = bus.some(({ name }) => name !== CLOCK_AND_RESET);
  const cores = masters.flatMap(({ name }, n) =>
    manualGroups(
      signals.filter((signal) => isCorePin(signal) && (signal.master ?? 0) === n),
      `${name}: `,
      folded,
    ),
  );
  const glance = KEY_PINS.flatMap((name) => signals.filter((signal) => signal.name === name)).map(traceOf);
  if (design) glance.unshift({ path: design.counter, radix: 'decimal' });
  const ports = design?.ports.map(({ path, width }): SaveFileTrace => ({ path, radix: width < 8 ? 'binary' : 'hex' }));
  return [
    ...masters.slice(0, programs).map(({ name }, core) => ({ name: `${name}: Program`, traces: programTraces(core) })),
    ...(folded ? [{ name: 'At a glance', traces: glance }] : []),
    ...(ports?.length ? [{ name: `Ports of ${design!.top}`, traces: ports }] : []),
    ...bus,
    ...cores,
  ];
}

/** GTKWave has few markers, so every rule's first violation comes before any repeat. */
function byImportance(report: SaveFileSource['report']): Violation[] {
  const groups = groupByRule(report);
  const repeats = groups.flatMap((group) => group.repeats).sort((a, b) => a.cycle - b.cycle);
  return [...groups.map(({ first }) => first), ...repeats];
}

/** Writes a GTKWave save file: pins grouped as in the manual, codes by name, and the view on the first violation. */
export function writeBusSaveFile(path: string, { waveform, setup, report }: SaveFileSource): void {
  const { design, window } = waveform;
  const isShown = (time: number): boolean => !window || (time > window.start && time <= window.end);
  const violations = byImportance(design?.report ?? report).filter(({ time }) => isShown(time));
  const markers = violations.map(({ time, rule }) => ({ time, name: rule }));
  if (design?.stopTime !== undefined && isShown(design.stopTime)) {
    const place = violations[0]?.severity === 'error' && violations[0].time < design.stopTime ? 1 : 0;
    markers.splice(place, 0, { time: design.stopTime, name: 'simulation stopped' });
  }
  const first = violations[0];
  const meanPeriod = window?.cycles ? (window.end - window.start) / window.cycles : undefined;
  const period = waveform.period ?? meanPeriod ?? (first?.time ? first.time / (first.cycle + 0.5) : 10);
  const start = Math.max(window?.start ?? 0, markers[0] ? markers[0].time - CYCLES_BEFORE_FAULT * period : 0);
  writeSaveFile(path, {
    dumpFile: waveform.file,
    timescale: waveform.timescale,
    groups: groupsOf(waveform.signals ?? ownSignals(setup), setup, waveform),
    markers,
    start,
    end: start + CYCLES_SHOWN * period,
  });
}
