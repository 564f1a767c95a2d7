import { hex } from '../../model/protocol/hex.js';
import { transferType } from '../../model/protocol/transfer-type.js';
import { BUS, type BusSignal, MASTERS } from '../../model/signals/bus-signals.js';
import { CORE } from '../../model/signals/core-signals.js';
import { PINS } from '../../model/signals/pin-table.js';
import type { Field, Wires } from '../../model/signals/wires.js';
import type { TextRow } from '../../waves/text/waveform.js';
import type { Excerpt, Violation } from '../check/results.js';
import { RULES } from '../check/rules/catalogue.js';
import type { BusSetup } from '../check/sample.js';

/** Shown even while they are negated, since that is often the fault. */
const ALWAYS: readonly string[] = ['ts', 'aack', 'dbb', 'ta'];
/** Shown only when the rule needs them or the message names them: they would widen every picture. */
const ON_MENTION: readonly string[] = ['ap', 'tsiz', 'tc', 'ci', 'wt', 'gbl', 'cse', 'dh', 'dl', 'dp'];

/** In the order of a transaction: arbitration, address, termination, then the same for data. */
function signalsOf({ masters, signals }: BusSetup): BusSignal[] {
  const own = MASTERS.slice(0, masters.length);
  const all = Object.values(BUS).flatMap((signal) => {
    if (signal === BUS.abb_n) return [...own.flatMap(({ br, bg }) => [br, bg]), signal];
    return signal === BUS.dbb_n ? [...own.flatMap(({ dbg, dbwo }) => [dbg, dbwo]), signal] : [signal];
  });
  return all.filter((signal) => signals.has(signal.name));
}

function shownValue(signal: Field, wires: Wires): string {
  const bits = wires.bits(signal);
  if (/^(x+|z+)$/.test(bits)) return bits[0]!;
  if (signal.width < 8) return signal === BUS.tt && !/[xz]/.test(bits) ? transferType(wires.get(signal)).name : bits;
  const digits = hex(wires.get(signal), signal.width / 4).slice(2);
  return digits.replace(/./g, (digit, n: number) => {
    const nibble = bits.slice(4 * n, 4 * n + 4);
    return nibble === 'zzzz' ? 'z' : /[xz]/.test(nibble) ? 'x' : digit;
  });
}

function isConcerned({ name, stem }: BusSignal, { rule, message }: Violation): boolean {
  const broken = RULES.find(({ id }) => id === rule);
  // The bench's own rules need no pin, and are about data.
  const needs: readonly string[] = broken?.scope === 'bench' ? ['dh'] : (broken?.needs.flat() ?? []);
  if (needs.includes(name) || needs.includes(stem === 'dl' ? 'dh' : stem)) return true;
  // In a sentence, "A" is seldom the address.
  return stem !== 'a' && new RegExp(`\\b${stem}(\\d|\\d?_n)?\\b`, 'i').test(message);
}

function isInformative(signal: BusSignal, values: readonly string[]): boolean {
  if (ALWAYS.includes(signal.stem)) return true;
  if (ON_MENTION.includes(signal.stem)) return false;
  return values.some((value) => (signal.width === 1 ? value === '0' || value === 'x' : value !== 'z'));
}

/** Messages call a master by its name, which need not carry the number that its wires have here. */
function labelOf({ name }: BusSignal, { masters }: BusSetup): string {
  const number = /\d/.exec(name)?.[0];
  const master = number && masters.length > 1 && masters[Number(number)]?.name;
  return master && !master.endsWith(number) ? `${name} (${master})` : name;
}

/** Those that the message names, or all if it names none. */
function preferNamed<T extends { readonly name: string }>(all: readonly T[], { message }: Violation): readonly T[] {
  const words = new Set(message.split(/\W+/));
  const named = all.filter(({ name }) => words.has(name));
  return named.length > 0 ? named : all;
}

/** The cores' own pins that the rule needs. They are not known before the violation. */
function coreRows(violation: Violation, { cores = [] }: Excerpt, { masters }: BusSetup): TextRow[] {
  const needs: readonly string[] = RULES.find(({ id }) => id === violation.rule)?.needs.flat() ?? [];
  const pins = preferNamed(
    PINS.filter(({ name }) => needs.includes(name)),
    violation,
  );
  return preferNamed(masters, violation).flatMap((master) =>
    pins
      .filter(({ name }) => master.pins.has(name))
      .map(({ name, width }) => ({
        name: masters.length > 1 ? `${name} (${master.name})` : name,
        values: cores
          .map((cycle) => cycle[masters.indexOf(master)])
          .map((wires) => wires && shownValue(CORE[name], wires)),
        bus: width > 1,
      })),
  );
}

/** The signals that explain a violation, with their values in each cycle of its excerpt. */
export function excerptRows(violation: Violation, excerpt: Excerpt, setup: BusSetup): TextRow[] {
  const busRows = signalsOf(setup).flatMap((signal) => {
    const values = excerpt.cycles.map((wires) => shownValue(signal, wires));
    const shown = isConcerned(signal, violation) || isInformative(signal, values);
    return shown ? [{ name: labelOf(signal, setup), values, bus: signal.width > 1 }] : [];
  });
  return [...busRows, ...coreRows(violation, excerpt, setup).filter(({ values }) => values.some(Boolean))];
}
