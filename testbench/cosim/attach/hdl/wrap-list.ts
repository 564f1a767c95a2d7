const LINE_WIDTH = 116;

/** Joins the items over as many indented lines as they need. */
export function wrapList(items: readonly string[], separator: string, indent: number): string {
  const lines: string[] = [];
  for (const [index, item] of items.entries()) {
    const text = index < items.length - 1 ? `${item}${separator}` : item;
    const last = lines.at(-1);
    if (last && last.length + text.length < LINE_WIDTH) lines[lines.length - 1] = `${last} ${text}`;
    else lines.push(`${' '.repeat(indent)}${text}`);
  }
  return lines.join('\n');
}
