/** Breaks a line between words. A word that is longer than the width stays whole. */
export function wrap(text: string, width: number, indent = ''): string[] {
  const lines: string[] = [];
  let line = '';
  for (const word of text.split(' ')) {
    if (line !== '' && indent.length + line.length + 1 + word.length > width) {
      lines.push(indent + line);
      line = word;
    } else line = line === '' ? word : `${line} ${word}`;
  }
  return [...lines, indent + line];
}

/** Pads cells into columns. The last column is wrapped to the width, where that leaves it room. */
export function columns(rows: readonly (readonly string[])[], width: number = Number.POSITIVE_INFINITY): string[] {
  const widths = (rows[0] ?? []).slice(0, -1).map((_, n) => Math.max(...rows.map((row) => row[n]!.length)) + 2);
  const indent = widths.reduce((sum, each) => sum + each, 0);
  const room = width - indent >= 30 ? width - indent : Number.POSITIVE_INFINITY;
  return rows.flatMap((row) => {
    const start = widths.map((each, n) => row[n]!.padEnd(each)).join('');
    return wrap(row.at(-1)!, room).map((line, n) => ((n === 0 ? start : ' '.repeat(indent)) + line).trimEnd());
  });
}

/** A whole number as `2,001`. `toLocaleString` would add 25 ms to every command's start. */
export function figure(value: number): string {
  return `${value}`.replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 error`, `2,001 cycles`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${figure(count)} ${count === 1 ? noun : plural}`;
}
