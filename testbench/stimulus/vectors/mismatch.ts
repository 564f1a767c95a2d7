import { type Bits, bitsMatch, waveValueOf } from '../../../vectors/bits.js';
import { drawWaveform, type TextRow } from '../../../waves/text/waveform.js';

/** One signal's expected and actual value in each cycle. An expected `x` bit may be anything. */
export interface Comparison {
  readonly name: string;
  readonly expected: readonly Bits[];
  readonly actual: readonly Bits[];
}

const WIDTH = 116;

function shown(bits: Bits): string {
  const value = waveValueOf(bits);
  return typeof value === 'string' ? value : value.label;
}

export function textRow(name: string, values: readonly Bits[]): TextRow {
  return { name, values: values.map(shown), bus: values[0]!.length > 1 };
}

/** The columns in which the two differ. */
export function differences({ expected, actual }: Comparison): number[] {
  return expected.flatMap((bits, column) => (bitsMatch(bits, actual[column]!) ? [] : [column]));
}

/** Names the first difference, then draws `context` and each signal that differs, expected above actual. */
export function describeMismatch(
  comparisons: readonly Comparison[],
  firstCycle: number,
  context: readonly TextRow[] = [],
): string | undefined {
  const wrong = comparisons
    .map((each) => ({ ...each, columns: differences(each) }))
    .filter((each) => each.columns.length > 0);
  if (wrong.length === 0) return undefined;
  const first = wrong.reduce((earliest, each) => (each.columns[0]! < earliest.columns[0]! ? each : earliest));
  const column = first.columns[0]!;
  const rows = wrong.flatMap(({ name, expected, actual, columns }): TextRow[] => {
    const row = textRow(`${name} expected`, expected);
    return [
      { ...row, values: row.values.map((value) => (value === 'x' ? undefined : value)) },
      { ...textRow(`${name} actual`, actual), marks: columns.map((each) => firstCycle + each) },
    ];
  });
  const [seen, due] = [first.actual, first.expected].map((values) => shown(values[column]!));
  return [
    `${first.name} is ${seen} in cycle ${firstCycle + column}, where ${due} is expected`,
    ...drawWaveform({ firstCycle, rows: [...context, ...rows] }, { width: WIDTH }),
  ].join('\n');
}
