/** Many times the 512 lines of a data cache, since a line that keeps hitting outstays those that come after it. */
export const LINES_KEPT = 32_768;

/** A value for each line that was set or read lately. It holds at most twice `LINES_KEPT`, so that memory stays flat. */
export class RecentLines<Value extends object | number> {
  #young = new Map<number, Value>();
  #old = new Map<number, Value>();

  get(line: number): Value | undefined {
    const young = this.#young.get(line);
    if (young !== undefined || this.#old.size === 0) return young;
    const old = this.#old.get(line);
    if (old !== undefined) this.set(line, old);
    return old;
  }

  set(line: number, value: Value): void {
    if (this.#young.size === LINES_KEPT) [this.#old, this.#young] = [this.#young, new Map()];
    this.#young.set(line, value);
  }

  delete(line: number): void {
    this.#young.delete(line);
    this.#old.delete(line);
  }

  clear(): void {
    if (this.#young.size > 0) this.#young.clear();
    if (this.#old.size > 0) this.#old.clear();
  }
}
