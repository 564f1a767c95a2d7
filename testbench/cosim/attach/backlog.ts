import { Fifo } from '../../../model/fifo.js';
import type { Edge } from './simulation.js';

/** Cycles that differ only in their times. */
interface Run {
  readonly edges: readonly Edge[];
  count: number;
  period: number;
}

/** The edges that came before there was a bench, sorted into cycles. A long reset or idle start takes little memory. */
export class Backlog {
  /** In cycles. */
  length = 0;
  readonly #runs = new Fifo<Run>();
  /** The latest cycle, which may get more edges. */
  #open: Edge[] = [];
  #previousStart = Number.NEGATIVE_INFINITY;
  /** How many cycles of the first run have been taken. */
  #taken = 0;

  /** One clock may start later than another, or lag behind it a little. */
  add(edge: Edge): void {
    const start = this.#open[0]?.time;
    const near = start !== undefined && edge.time - start <= (start - this.#previousStart) / 2;
    if (!near || this.#open.some(({ instance }) => instance === edge.instance)) {
      this.#close();
      this.length++;
    }
    this.#open.push(edge);
  }

  /** Takes the earliest cycle's edges; none if it is empty. */
  shift(): readonly Edge[] {
    if (this.length === 0) return [];
    this.#close();
    const { edges, count, period } = this.#runs.at(0)!;
    const delay = this.#taken++ * period;
    this.length--;
    if (this.#taken === count) {
      this.#runs.shift();
      this.#taken = 0;
    }
    return edges.map((edge) => ({ ...edge, time: edge.time + delay }));
  }

  #close(): void {
    const edges = this.#open;
    if (edges.length === 0) return;
    const run = this.#runs.length > 0 ? this.#runs.at(this.#runs.length - 1) : undefined;
    const period = edges[0]!.time - this.#previousStart;
    const repeats = ({ instance, bits }: Edge, index: number): boolean =>
      instance === edges[index]?.instance && bits === edges[index].bits;
    this.#previousStart = edges[0]!.time;
    this.#open = [];
    if (run?.edges.length === edges.length && run.edges.every(repeats) && (run.count === 1 || run.period === period)) {
      run.count++;
      run.period = period;
    } else this.#runs.push({ edges, count: 1, period: 0 });
  }
}
