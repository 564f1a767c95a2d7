import { BASIS_MEANINGS } from '../../report/basis.js';

export const GENERATED = '<!-- Written by `npm run docs` from the source. Edit the source, not this page. -->';

export function markdownTable(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replace(/[|<*]/g, '\\$&')).join(' | ')} |`;
  return [line(headings), `|${'---|'.repeat(headings.length)}`, ...rows.map(line)].join('\n');
}

/** What each basis means, and how many of these things rest on it. */
export function basisTable(heading: string, things: readonly { readonly basis: string }[]): string {
  const rows = Object.entries(BASIS_MEANINGS).map(([basis, meaning]) => [
    `\`${basis}\``,
    meaning,
    `${things.filter((thing) => thing.basis === basis).length}`,
  ]);
  return markdownTable(['Basis', 'Meaning', heading], rows);
}
