import { figure } from '../../../waves/text/layout.js';
import { type Content, type Markup, markup } from '../markup.js';

/** A part of the page, with an entry in its menu. */
export interface Section {
  readonly title: string;
  readonly body: Markup;
}

export function badge(tone: 'bad' | 'warn' | 'good' | 'plain', text: string): Markup {
  return markup`<span class="badge ${tone}">${text}</span>`;
}

/** Numbers, and the headings above them, align to the right. */
export function table(headings: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const align = (column: number): Content => typeof rows[0]?.[column] === 'number' && markup` class="num"`;
  const cell = (value: Content, n: number): Markup =>
    markup`<td${align(n)}>${typeof value === 'number' ? figure(value) : value}</td>`;
  return markup`<div class="card scroll"><table>
<thead><tr>${headings.map((heading, n) => markup`<th${align(n)}>${heading}</th>`)}</tr></thead>
<tbody>${rows.map((row) => markup`<tr>${row.map(cell)}</tr>\n`)}</tbody></table></div>`;
}
