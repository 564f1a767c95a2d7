export function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** As `Map.groupBy`, which Node 20 lacks. */
export function grouped<Key, Item>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) addTo(groups, keyOf(item), item);
  return groups;
}

/** Sorts things into sets by joining them in pairs (union-find). */
export class DisjointSets<Item> {
  readonly #parents = new Map<Item, Item>();

  join(a: Item, b: Item): void {
    const [one, other] = [this.root(a), this.root(b)];
    if (one !== other) this.#parents.set(other, one);
  }

  /** The same for all the members of a set. */
  root(item: Item): Item {
    const parents = this.#parents;
    let root = item;
    while (parents.has(root)) root = parents.get(root)!;
    for (let at = item; at !== root; ) {
      const next = parents.get(at)!;
      parents.set(at, root);
      at = next;
    }
    return root;
  }
}
