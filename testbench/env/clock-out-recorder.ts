import type { VcdVariable, VcdWriter } from '../../waves/vcd/writer.js';
import { HALF, PERIOD } from './timing.js';

/** Every rate is a multiple of a quarter, so the edges repeat after so many cycles. Only the first cycle is cut short. */
const REPEAT = 4;

interface Source {
  readonly core: { readonly clockOutRate: number };
  readonly variable: VcdVariable;
  /** As in the plans, and as last written. */
  rate: number;
  level: number;
}

interface Edge {
  /** From the middle of the cycle. */
  readonly offset: number;
  readonly source: Source;
  readonly level: number;
}

/** One cycle of all the sources. */
interface Plan {
  /** By source: its level as the cycle opens. */
  readonly opening: readonly number[];
  readonly firstHalf: readonly Edge[];
  readonly secondHalf: readonly Edge[];
}

/** Draws each core's `core_clk_out`, which may have many edges in a bus cycle. */
export class ClockOutRecorder {
  readonly #writer: VcdWriter;
  readonly #sources: Source[] = [];
  #plans: (Plan | undefined)[] = [];

  constructor(writer: VcdWriter) {
    this.#writer = writer;
  }

  add(core: Source['core'], variable: VcdVariable): void {
    this.#sources.push({ core, variable, rate: 0, level: -1 });
  }

  /** Call it at the time at which the cycle opens. */
  drawFirstHalf(cycle: number): void {
    const sources = this.#sources;
    for (let index = 0; index < sources.length; index++) {
      const source = sources[index]!;
      if (source.rate === source.core.clockOutRate) continue;
      source.rate = source.core.clockOutRate;
      this.#plans = [];
    }
    const { opening, firstHalf } = this.#planOf(cycle);
    for (let index = 0; index < sources.length; index++) this.#show(sources[index]!, opening[index]!);
    this.#draw(firstHalf, cycle);
  }

  drawSecondHalf(cycle: number): void {
    this.#draw(this.#planOf(cycle).secondHalf, cycle);
  }

  #draw(edges: readonly Edge[], cycle: number): void {
    for (let index = 0; index < edges.length; index++) {
      const { offset, source, level } = edges[index]!;
      this.#writer.at(cycle * PERIOD + offset);
      this.#show(source, level);
    }
  }

  #show(source: Source, level: number): void {
    if (level !== source.level) this.#writer.change(source.variable, level, 0);
    source.level = level;
  }

  #planOf(cycle: number): Plan {
    const like = cycle === 0 ? 0 : REPEAT + (cycle % REPEAT);
    this.#plans[like] ??= planOf(this.#sources, like);
    return this.#plans[like];
  }
}

/** A source's edges are counted from the rising one at which cycle 0 opens. */
function planOf(sources: readonly Source[], cycle: number): Plan {
  const edges: Edge[] = [];
  const opening = sources.map((source) => {
    const { rate } = source;
    if (rate === 0) return 0;
    const first = Math.floor(2 * rate * cycle);
    for (let edge = first + 1; ; edge++) {
      const offset = Math.max(0, Math.round((HALF * edge) / rate) - HALF) - cycle * PERIOD;
      if (offset >= HALF) return 1 - (first % 2);
      edges.push({ offset, source, level: 1 - (edge % 2) });
    }
  });
  edges.sort((a, b) => a.offset - b.offset);
  return {
    opening,
    firstHalf: edges.filter(({ offset }) => offset < 0),
    secondHalf: edges.filter(({ offset }) => offset >= 0),
  };
}
