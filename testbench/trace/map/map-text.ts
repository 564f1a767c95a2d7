import { BUS, MASTERS } from '../../../model/signals/bus-signals.js';
import { wrap } from '../../../waves/text/layout.js';
import { printable } from '../../../waves/text/printable.js';
import type { PinMap } from './pin-map.js';

const COLUMNS = 116;
const LEGEND = [
  "A source is 'name', '!inverted', 'slice[63:32]', 'reversed[0:31]', ['joined', '0b00'], or a number to tie it to.",
  "Its leftmost bit is PowerPC bit 0. A key that ends in _n is asserted at 0, so an active-high wire needs '!'.",
];

function quote(text: string): string {
  const escaped = text.replace(/[\\']/g, '\\$&').replace(/[^ -~]/g, (character) => {
    const readable = printable(character) === character;
    return readable ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
  return `'${escaped}'`;
}

function inline(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return `${value}`;
  return `{ ${entries(value).join(' ').slice(0, -1)} }`;
}

function entries(object: object): string[] {
  return Object.entries(object).flatMap(([key, value]) => (value === undefined ? [] : [`${key}: ${inline(value)},`]));
}

function block(open: string, lines: readonly string[], close: string): string[] {
  return [open, ...lines.map((line) => `  ${line}`), close];
}

/** A map as a file to edit. The usual signals that it lacks are there as comments. */
export function mapText({ signals, masters = [], ...settings }: PinMap, remarks: readonly string[]): string {
  const { br, bg, dbg } = MASTERS[0]!;
  const missing = [...Object.keys(BUS), br.name, bg.name, dbg.name].filter((name) => signals[name] === undefined);
  const masterLines = masters.flatMap(({ pins, ...rest }) =>
    pins ? block('{', [...entries(rest), ...block('pins: {', entries(pins), '},')], '},') : [`${inline(rest)},`],
  );
  const body = [
    ...entries({ format: 1, ...settings }),
    ...block('signals: {', [...entries(signals), ...missing.map((name) => `// ${name}: '',`)], '},'),
    ...(masters.length > 0 ? block('masters: [', masterLines, '],') : []),
  ];
  const comments = [...remarks, ...LEGEND].flatMap((remark) => wrap(printable(remark), COLUMNS));
  return `${[...comments.map((line) => `// ${line}`), ...block('{', body, '}')].join('\n')}\n`;
}
