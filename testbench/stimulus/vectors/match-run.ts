import { BUS_SIGNALS } from '../../../model/signals/bus-signals.js';
import type { Wires } from '../../../model/signals/wires.js';
import type { Bits, NamedValues } from '../../../vectors/bits.js';
import { cycleCount, type Refuse, type Rows, readRows } from '../../../vectors/rows.js';
import type { WaveJson } from '../../../waves/diagram/wave-json.js';
import { InputError } from '../../../waves/files/input-error.js';
import { formatPath } from '../../../waves/files/json5-source.js';
import { type Comparison, describeMismatch, differences } from './mismatch.js';

export interface MatchOptions {
  /** The cycle of the run at which the diagram must begin. By default it may begin anywhere. */
  readonly at?: number | undefined;
  /** What the diagram's labels stand for. */
  readonly values?: NamedValues | undefined;
}

interface RunMatch {
  readonly matches: boolean;
  /** The cycle of the run at which the diagram fits, or fits best. */
  readonly at: number;
  /** Says so; for a mismatch, with expected above actual as a text waveform. */
  readonly message: string;
}

const refuse: Refuse = (path, problem) => new InputError(`The timing diagram's ${formatPath(path)}: ${problem}`);

function checkComparable(rows: Rows): void {
  for (const { field, path, firstHalves } of rows.values()) {
    if (!BUS_SIGNALS.has(field.name)) throw refuse(path, `a run holds bus wires, such as ts_n, and not ${field.name}`);
    if (firstHalves) throw refuse(path, 'a run holds one value for each cycle; remove the period');
  }
  if ([...rows.values()].every(({ values }) => values.every((bits) => /^x+$/.test(bits)))) {
    throw refuse(['signal'], 'every value is x, so nothing would be checked');
  }
}

/** On an active-low wire, floating and negated are the same: boards have pull-ups. */
function wholeRun(run: readonly Wires[], rows: Rows): Comparison[] {
  return [...rows.values()].map(({ field, values }) => {
    const pullUp = (bits: Bits): Bits => (field.active === 'low' && bits === 'z' ? '1' : bits);
    return { name: field.name, expected: values.map(pullUp), actual: run.map((wires) => pullUp(wires.bits(field))) };
  });
}

/** Looks for a diagram of bus wires in a recorded run. An `x` in the diagram matches anything. */
export function matchRun(run: readonly Wires[], diagram: WaveJson, { at, values = {} }: MatchOptions = {}): RunMatch {
  const rows = readRows(diagram, values, refuse);
  checkComparable(rows);
  if (at !== undefined && !(Number.isInteger(at) && at >= 0)) throw new RangeError(`"at" is a cycle, not ${at}`);
  const cycles = cycleCount(rows);
  const first = at ?? 0;
  if (first + cycles > run.length) {
    const message = `The diagram needs cycles ${first} to ${first + cycles - 1}, and the run has only ${run.length}`;
    return { matches: false, at: first, message };
  }
  const signals = wholeRun(run, rows);
  const windowAt = (start: number): Comparison[] =>
    signals.map((signal) => ({ ...signal, actual: signal.actual.slice(start, start + cycles) }));
  let best = { start: first, wrong: Number.POSITIVE_INFINITY };
  for (let start = first; start <= (at ?? run.length - cycles) && best.wrong > 0; start++) {
    const wrong = windowAt(start).reduce((sum, signal) => sum + differences(signal).length, 0);
    if (wrong < best.wrong) best = { start, wrong };
  }
  const mismatch = describeMismatch(windowAt(best.start), best.start);
  const verdict = mismatch
    ? `does not match the diagram${at === undefined ? '; it comes nearest' : ''}`
    : 'matches the diagram';
  const message = `The run ${verdict} from cycle ${best.start}${mismatch ? `: ${mismatch}` : ''}`;
  return { matches: !mismatch, at: best.start, message };
}
