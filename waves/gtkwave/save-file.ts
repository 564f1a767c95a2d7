import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileError } from '../files/text-file.js';

export interface SaveFileTrace {
  /** As GTKWave names it, with the declared range of a vector: `bus.a[0:31]`. */
  readonly path: string;
  /** For a vector that the dump holds bit by bit: the bits' paths, leftmost first. `path` then only names it. */
  readonly bits?: readonly string[] | undefined;
  /** Hexadecimal if absent. */
  readonly radix?: 'hex' | 'binary' | 'decimal' | 'ascii' | undefined;
  /** Text to show in place of values. */
  readonly names?: ReadonlyMap<number, string> | Readonly<Record<number, string>> | undefined;
}

export interface SaveFileGroup {
  readonly name: string;
  readonly closed?: boolean | undefined;
  readonly traces: readonly SaveFileTrace[];
}

/** What GTKWave shows when it opens. Times are in the dump's own `#` units. */
interface SaveFile {
  readonly dumpFile: string;
  /** The dump's, such as `100ps`: GTKWave counts in its unit, so the number matters. */
  readonly timescale: string;
  readonly groups: readonly SaveFileGroup[];
  /** GTKWave has room for the first 26. The cursor stands on the first. */
  readonly markers: readonly { readonly time: number; readonly name: string }[];
  readonly start: number;
  readonly end: number;
}

const FLAG = {
  hex: 0x22,
  decimal: 0x24,
  binary: 0x28,
  ascii: 0x820,
  translated: 0x2000,
  openGroup: 0x800200,
  openGroupEnd: 0x1000200,
  closedGroup: 0xc00200,
  closedGroupEnd: 0x1401200,
} as const;
const MARKER_LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const WINDOW = { width: 1500, height: 950, names: 260, waves: 1200 } as const;
/** At zoom 0, one unit of time is this many pixels wide; each step down halves it. */
const PIXELS_AT_ZOOM_0 = 200;

/** Writes a GTKWave save file, and beside it a translate filter for each distinct `names`. */
export function writeSaveFile(path: string, view: SaveFile): void {
  const filters = new Map<string, number>();
  const filterPath = (number: number) => resolve(`${path.replace(/\.gtkw$/, '')}.names${number}.txt`);
  const traceLines = (trace: SaveFileTrace): string[] => {
    const name = trace.bits ? `#{${oneLine(trace.path)}} ${trace.bits.map(oneLine).join(' ')}` : oneLine(trace.path);
    if (!trace.names) return [flags(FLAG[trace.radix ?? 'hex']), name];
    // Decimal is the one radix whose text does not depend on the width.
    const text = filterText(trace.names);
    const number = filters.get(text) ?? filters.size + 1;
    filters.set(text, number);
    return [flags(FLAG.decimal | FLAG.translated), `^${number} ${filterPath(number)}`, name];
  };
  const groupLines = ({ name, closed, traces }: SaveFileGroup): string[] => [
    flags(closed ? FLAG.closedGroup : FLAG.openGroup),
    `-${oneLine(name)}`,
    ...traces.flatMap(traceLines),
    flags(closed ? FLAG.closedGroupEnd : FLAG.openGroupEnd),
    `-${oneLine(name)}`,
  ];
  write(path, `${[...windowLines(path, view), ...view.groups.flatMap(groupLines)].join('\n')}\n`);
  for (const [text, number] of filters) write(filterPath(number), text);
}

function windowLines(path: string, { dumpFile, timescale, markers, start, end }: SaveFile): string[] {
  const scale = Number.parseInt(timescale, 10) || 1;
  const scaled = (time: number) => `${BigInt(Math.round(time)) * BigInt(scale)}`;
  const shown = markers.slice(0, MARKER_LETTERS.length);
  const times = [...MARKER_LETTERS].map((_, n) => (shown[n] ? scaled(shown[n].time) : '-1'));
  const zoom = -Math.log2((Math.max(end - start, 1) * scale * PIXELS_AT_ZOOM_0) / WINDOW.waves);
  return [
    // With both paths, GTKWave still finds the dump and the filters after their folder has moved.
    `[dumpfile] "${resolve(dumpFile)}"`,
    `[savefile] "${resolve(path)}"`,
    `[timestart] ${scaled(Math.max(start, 0))}`,
    `[size] ${WINDOW.width} ${WINDOW.height}`,
    `*${Math.min(zoom, 0).toFixed(6)} ${times[0]} ${times.join(' ')}`,
    ...shown.map(({ name }, n) => `[markername] ${MARKER_LETTERS[n]}${oneLine(name)}`),
    `[signals_width] ${WINDOW.names}`,
    '[sst_expanded] 0',
  ];
}

function filterText(names: NonNullable<SaveFileTrace['names']>): string {
  const entries: [number | string, string][] = names instanceof Map ? [...names] : Object.entries(names);
  return entries.map(([value, text]) => `${value} ${oneLine(text)}\n`).join('');
}

function flags(bits: number): string {
  return `@${bits.toString(16)}`;
}

/** A line of a save file can start a program (`^>`), so no text may start a line of its own. */
function oneLine(text: string): string {
  return text.replace(/[\r\n]+/g, ' ').replace(/^[\^@*[#:+-]/, '_');
}

function write(path: string, text: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } catch (error) {
    throw fileError('write', path, error);
  }
}
