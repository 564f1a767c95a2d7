/** Edits that turn one word into the other, a swap of neighbours counting as one. */
function editDistance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replace = previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(replace, previous[j]! + 1, row[j - 1]! + 1, swapped ? twoBack[j - 2]! + 1 : replace);
    }
    [twoBack, previous] = [previous, row];
  }
  return previous[b.length]!;
}

const plain = (word: string): string => word.toLowerCase().replace(/[-_ ]/g, '');

/** The candidate that a mistyped word most likely meant, if any is close. Case, `-` and `_` do not count. */
export function suggest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = plain(word);
  const allowed = Math.max(1, Math.floor(typed.length / 3));
  let best: string | undefined;
  let bestCost = Number.POSITIVE_INFINITY;
  for (const candidate of candidates) {
    const known = plain(candidate);
    const gap = Math.abs(known.length - typed.length);
    const distance = gap > allowed ? gap : editDistance(typed, known);
    const near = distance <= allowed && distance < Math.max(typed.length, known.length);
    const cost = near ? distance : typed.length >= 3 && known.includes(typed) ? allowed + gap : bestCost;
    if (cost < bestCost) [best, bestCost] = [candidate, cost];
  }
  return best;
}

/** `; did you mean "x"?` to end a message with, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const near = suggest(word, candidates);
  return near === undefined ? '' : `; did you mean "${near}"?`;
}
