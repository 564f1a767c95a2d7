import { MASTERS, MAX_MASTERS, type MasterSignals } from '../../../model/signals/bus-signals.js';
import type { BusSetup } from '../sample.js';

/** A set of masters: bit n is master n. */
export type MasterSet = number;

/** Stands for all the masters whose own pins are not in the source. */
export const HIDDEN: MasterSet = 1 << MAX_MASTERS;

export function isOneMaster(set: MasterSet): boolean {
  return set !== 0 && set < HIDDEN && (set & (set - 1)) === 0;
}

/** Who is on the bus, and which of their own wires can be seen. */
export class Masters {
  readonly all: MasterSet;
  readonly g2: MasterSet;
  /** The master that a design under test plays, if any. */
  readonly design: MasterSet;
  /** For each per-master wire, the masters for which the source has it. */
  readonly shows: Readonly<Record<keyof MasterSignals, MasterSet>>;
  /** Masters whose transactions cannot be told from another's. */
  readonly anonymous: MasterSet;
  readonly #names: readonly string[];

  constructor({ masters, signals, hiddenMasters, design }: BusSetup) {
    const those = (test: (n: number) => boolean): MasterSet =>
      masters.reduce((set, _, n) => (test(n) ? set | (1 << n) : set), 0);
    const showing = (stem: keyof MasterSignals): MasterSet => those((n) => signals.has(MASTERS[n]![stem].name));
    this.all = those(() => true) | (hiddenMasters ? HIDDEN : 0);
    this.g2 = those((n) => masters[n]!.profile === 'g2');
    this.design = those((n) => masters[n]!.name === design?.name);
    this.shows = {
      br: showing('br'),
      bg: showing('bg'),
      dbg: showing('dbg'),
      dbwo: showing('dbwo'),
      ts: showing('ts'),
      abb: showing('abb'),
      dbb: showing('dbb'),
      artry: showing('artry'),
    };
    const unnamed = this.all & ~(this.shows.bg | this.shows.ts);
    this.anonymous = unnamed & (unnamed - 1) ? unnamed : 0;
    this.#names = masters.map(({ name }) => name);
  }

  allG2(set: MasterSet): boolean {
    return set !== 0 && (set & ~this.g2) === 0;
  }

  name(set: MasterSet, conjunction = 'or'): string {
    const names = this.#names.filter((_, n) => set & (1 << n));
    if (set & HIDDEN || names.length === 0) names.push('another master');
    return names.join(` ${conjunction} `);
  }
}
