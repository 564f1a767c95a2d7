import { BusWires } from '../../model/signals/bus-signals.js';
import type { Wires } from '../../model/signals/wires.js';
import type { Part, Port } from '../agents/part.js';
import type { Bench } from '../env/bench.js';

/** So that a long random test does not fill the memory with cycles that no diagram will be held against. */
export const RECORDED_CYCLES = 100_000;

/** What the fixture and the matchers share about one bench. As a part, it records the bus and drives nothing. */
export class Watch implements Part {
  readonly name = 'the diagram recorder';
  readonly cycles: Wires[] = [];
  /** Rules that the test has said it breaks on purpose. */
  readonly expectedRules = new Set<string>();

  clock({ resolved }: Port): void {
    if (this.cycles.length === RECORDED_CYCLES) return;
    const last = this.cycles.at(-1);
    const same = last?.words.every((word, n) => word.changesFrom(resolved.words[n]!) === 0);
    const copy = last && same ? last : new BusWires();
    copy.copyFrom(resolved);
    this.cycles.push(copy);
  }
}

export function watchOf(bench: Bench): Watch | undefined {
  return bench.settings.parts.find((part) => part instanceof Watch);
}
