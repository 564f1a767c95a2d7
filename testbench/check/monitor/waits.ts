import { ABB, MAX_MASTERS } from '../../../model/signals/bus-signals.js';
import { lowestBit } from '../../../model/signals/wires.js';
import { HIDDEN, type MasterSet } from './cast.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import type { Tenure } from './tenure.js';

/** Somebody waits for a pin. */
export interface Wait {
  readonly pin: 'BG' | 'AACK' | 'DBG' | 'TA';
  readonly masters: MasterSet;
  readonly tenure: Tenure | undefined;
  readonly since: number;
  readonly limit: number;
}

/** Notices waits that pass their limits. It looks only when the shortest limit can have run out. */
export class Waits {
  /** By master, when it began to ask for the bus, or last had BG. */
  readonly #askingSince: number[] = new Array<number>(MAX_MASTERS).fill(0);
  #asking: MasterSet = 0;
  /** Masters that have had both BR and BG in every cycle since `#unusedSince`. */
  #unused: MasterSet = 0;
  #unusedSince = 0;
  #nextLook = 0;
  #reported = false;
  #lookedAt = NEVER;
  readonly #shortestLimit: number;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    const { busGrant, aack, dataGrant, ta } = bus.limits;
    this.#bus = bus;
    this.#shortestLimit = Math.min(busGrant, aack, dataGrant, ta);
  }

  reset(): void {
    this.#asking = this.#unused = 0;
  }

  /** The master that has asked for the bus and had BG since a cycle, with no TS. An arbiter may be waiting for it. */
  sittingOnGrant(since: number): MasterSet {
    const { address, edge } = this.#bus;
    const free = !address.current && !edge.has(ABB) && (address.previous?.aackAt ?? NEVER) <= since;
    return free && this.#unusedSince <= since ? this.#unused : 0;
  }

  clock(): void {
    const { edge, cast } = this.#bus;
    const asking = edge.now.br & ~edge.now.bg & cast.shows.bg;
    for (let left = asking & ~this.#asking; left !== 0; left &= left - 1)
      this.#askingSince[lowestBit(left)] = edge.cycle;
    this.#asking = asking;
    const unused = edge.now.br & edge.now.bg;
    if (unused !== this.#unused) this.#unusedSince = edge.cycle;
    this.#unused = unused;
    if (edge.cycle >= this.#nextLook) this.#look();
  }

  /** Who waits for which pin. A wait that others queue behind comes before them. */
  list(): Wait[] {
    const { address, data, ledger, limits, cast } = this.#bus;
    const waits: Wait[] = [];
    const add = (pin: Wait['pin'], tenure: Tenure, since: number, limit: number): void => {
      waits.push({ pin, masters: tenure.owners, tenure, since, limit });
    };
    const { current } = address;
    const { running } = data;
    // The data tenures of masters outside the source may be outside it too.
    const owed = ledger.oldestOwed(cast.all & ~HIDDEN);
    if (running && (data.transfer.seesDbb || !running.guessed)) add('TA', running, data.transfer.progressAt, limits.ta);
    if (current && !current.addressSpoiled) add('AACK', current, current.start, limits.aack);
    if (owed && !data.sight.adrift) {
      // Time spent behind older tenures is no wait for the arbiter, but time in which younger ones pass is.
      const passed = !owed.guessed && ((running ?? data.previous)?.id ?? -1) > owed.id;
      const since = Math.max(
        passed ? NEVER : data.idleSince,
        owed.addressOpen ? this.#bus.edge.cycle : owed.start,
        owed.aackAt,
      );
      if (passed || !running) add('DBG', owed, since, limits.dataGrant);
    }
    for (let left = this.#asking; left !== 0; left &= left - 1) {
      const since = this.#askingSince[lowestBit(left)]!;
      waits.push({ pin: 'BG', masters: left & -left, tenure: undefined, since, limit: limits.busGrant });
    }
    return waits;
  }

  describe({ pin, masters, tenure, since }: Wait): string {
    const { cast, edge } = this.#bus;
    const who = tenure ? tenure.describe(cast) : cast.name(masters);
    return `${who} has waited ${edge.cycle - since} cycles for ${pin}`;
  }

  #look(): void {
    const { edge, events } = this.#bus;
    const waits = this.list();
    const dueAt = ({ since, limit }: Wait): number => since + limit;
    // While one wait is overdue, the others are its consequences.
    const stuck = this.#reported && waits.some((wait) => dueAt(wait) <= this.#lookedAt);
    const overdue = waits.find((wait) => dueAt(wait) <= edge.cycle);
    const behindTenure =
      overdue?.pin === 'BG' && waits.some(({ tenure, since }) => tenure && since < overdue.since + 4);
    if (overdue && !stuck && !behindTenure) events.overdue.emit(overdue);
    this.#reported = overdue !== undefined;
    this.#lookedAt = edge.cycle;
    const coming = waits.map(dueAt).filter((cycle) => cycle > edge.cycle);
    this.#nextLook = Math.min(edge.cycle + this.#shortestLimit - 1, ...coming);
  }
}
