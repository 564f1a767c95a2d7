const VECTOR_BYTES = 0x100;
const TABLE_BYTES = 0x1500;
/** Where MSR[IP] puts the vectors. */
const TABLES = [0, 0xfff00000];

/** The exception vectors whose first word has been written, on the bus or through a back door. */
export class WrittenVectors {
  readonly #vectors = new Set<number>();

  note(address: number, size: number): void {
    for (const table of TABLES) {
      const end = Math.min(address + size, table + TABLE_BYTES);
      const first = Math.max(table, Math.ceil((address - 3) / VECTOR_BYTES) * VECTOR_BYTES);
      for (let vector = first; vector < end; vector += VECTOR_BYTES) this.#vectors.add(vector);
    }
  }

  has(vector: number): boolean {
    return this.#vectors.has(vector);
  }
}
