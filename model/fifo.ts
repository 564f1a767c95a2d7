/** A queue whose `shift` stays cheap however many items a test has queued. */
export class Fifo<Item> {
  #items: (Item | undefined)[] = [undefined, undefined, undefined, undefined];
  #head = 0;
  length = 0;

  at(index: number): Item | undefined {
    return index < this.length ? this.#items[(this.#head + index) & (this.#items.length - 1)] : undefined;
  }

  push(item: Item): void {
    if (this.length === this.#items.length) {
      this.#items = Array.from({ length: 2 * this.length }, (_, index) => this.at(index));
      this.#head = 0;
    }
    this.#items[(this.#head + this.length++) & (this.#items.length - 1)] = item;
  }

  shift(): Item | undefined {
    if (this.length === 0) return undefined;
    const item = this.#items[this.#head];
    this.#items[this.#head] = undefined;
    this.#head = (this.#head + 1) & (this.#items.length - 1);
    this.length--;
    return item;
  }

  /** Empties the queue and returns what it held. */
  drain(): Item[] {
    return Array.from({ length: this.length }, () => this.shift()!);
  }
}

/** Takes an item out of a short list, in place and without the array that `splice` makes. False if it was not there. */
export function remove<Item>(list: Item[], item: Item): boolean {
  const index = list.length > 0 && list[0] === item ? 0 : list.indexOf(item);
  if (index < 0) return false;
  for (let next = index + 1; next < list.length; next++) list[next - 1] = list[next]!;
  list.pop();
  return true;
}
