/**
 * Says whether some of the items still show the failure, or gives a list, no longer, that was found to show it in their
 * place; `undefined` when there is no time left to try.
 */
type Attempt<Item> = (items: readonly Item[]) => Promise<boolean | readonly Item[] | undefined>;

/** Delta debugging: drops ever smaller runs of items, until no single one can go or the attempts run out. */
export async function shrink<Item>(
  failing: readonly Item[],
  fails: Attempt<Item>,
  longestRun: number = Math.ceil(failing.length / 2),
): Promise<readonly Item[]> {
  let items = failing;
  let run = longestRun;
  while (run > 0) {
    const before = items.length;
    for (let start = 0; start < items.length; ) {
      const rest = items.toSpliced(start, run);
      const verdict = rest.length > 0 && (await fails(rest));
      if (verdict === undefined) return items;
      if (verdict) items = verdict === true ? rest : verdict;
      else start += run;
    }
    run = run === 1 && items.length === before ? 0 : Math.ceil(Math.min(run, items.length) / 2);
  }
  return items;
}
