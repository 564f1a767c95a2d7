import { ABB, MAX_MASTERS } from '../../../model/signals/bus-signals.js';
import { lowestBit } from '../../../model/signals/wires.js';
import type { DataBusView } from './data-bus.js';
import { NEVER } from './edge.js';
import type { Wait } from './events.js';
import { HIDDEN, type MasterSet } from './masters.js';
import type { Shared } from './shared.js';
import type { TrackedTransaction } from './tracked-transaction.js';

type Needs = Pick<Shared, 'limits' | 'masters' | 'edge' | 'events' | 'outstanding' | 'address' | 'recovery'>;

/** Notices waits that pass their limits. It looks only when the shortest limit can have run out. */
export class Waits {
  /** By master, when it began to ask for the bus, or last had BG. */
  private readonly askingSince: number[] = new Array<number>(MAX_MASTERS).fill(0);
  #asking: MasterSet = 0;
  /** Masters that have had both BR and BG in every cycle since `#unusedSince`. */
  #unused: MasterSet = 0;
  #unusedSince = 0;
  #nextLook = 0;
  #reported = false;
  #lookedAt = NEVER;
  private readonly shortestLimit: number;
  private readonly shared: Needs;
  private readonly data: DataBusView;

  constructor(shared: Needs, data: DataBusView) {
    const { busGrant, aack, dataGrant, ta } = shared.limits;
    this.shared = shared;
    this.data = data;
    this.shortestLimit = Math.min(busGrant, aack, dataGrant, ta);
  }

  reset(): void {
    this.#asking = this.#unused = 0;
  }

  /** The master that has asked for the bus and had BG since a cycle, with no TS. An arbiter may be waiting for it. */
  unusedGrant(since: number): MasterSet {
    const { edge, address } = this.shared;
    const free = !address.current && !edge.has(ABB) && (address.previous?.aackAt ?? NEVER) <= since;
    return free && this.#unusedSince <= since ? this.#unused : 0;
  }

  clock(): void {
    const { masters, edge } = this.shared;
    const asking = edge.now.br & ~edge.now.bg & masters.shows.bg;
    for (let left = asking & ~this.#asking; left !== 0; left &= left - 1)
      this.askingSince[lowestBit(left)] = edge.cycle;
    this.#asking = asking;
    const unused = edge.now.br & edge.now.bg;
    if (unused !== this.#unused) this.#unusedSince = edge.cycle;
    this.#unused = unused;
    if (edge.cycle >= this.#nextLook) this.#look();
  }

  /** Who waits for which pin. A wait that others queue behind comes before them. */
  list(): Wait[] {
    const { limits, masters, edge, outstanding, address, recovery } = this.shared;
    const data = this.data;
    const waits: Wait[] = [];
    const add = (pin: Wait['pin'], txn: TrackedTransaction, since: number, limit: number): void => {
      waits.push({ pin, owners: txn.owners, txn, since, limit });
    };
    const { current } = address;
    const { running } = data;
    // The data tenures of masters outside the source may be outside it too.
    const owed = outstanding.oldestOwed(masters.all & ~HIDDEN);
    if (running && (data.transfer.seesDbb || !running.guessed)) add('TA', running, data.transfer.progressAt, limits.ta);
    if (current && !current.addressSpoiled) add('AACK', current, current.start, limits.aack);
    if (owed && !recovery.pairingByOrder) {
      // Time spent behind older tenures is no wait for the arbiter, but time in which younger ones pass is.
      const passed = !owed.guessed && ((running ?? data.previous)?.id ?? -1) > owed.id;
      const since = Math.max(passed ? NEVER : data.idleSince, owed.addressOpen ? edge.cycle : owed.start, owed.aackAt);
      if (passed || !running) add('DBG', owed, since, limits.dataGrant);
    }
    for (let left = this.#asking; left !== 0; left &= left - 1) {
      const since = this.askingSince[lowestBit(left)]!;
      waits.push({ pin: 'BG', owners: left & -left, txn: undefined, since, limit: limits.busGrant });
    }
    return waits;
  }

  describe({ pin, owners, txn, since }: Wait): string {
    const { masters, edge } = this.shared;
    const who = txn ? txn.describe(masters) : masters.name(owners);
    return `${who} has waited ${edge.cycle - since} cycles for ${pin}`;
  }

  #look(): void {
    const { edge, events } = this.shared;
    const waits = this.list();
    const dueAt = ({ since, limit }: Wait): number => since + limit;
    // While one wait is overdue, the others are its consequences.
    const stuck = this.#reported && waits.some((wait) => dueAt(wait) <= this.#lookedAt);
    const overdue = waits.find((wait) => dueAt(wait) <= edge.cycle);
    const behindTenure = overdue?.pin === 'BG' && waits.some(({ txn, since }) => txn && since < overdue.since + 4);
    if (overdue && !stuck && !behindTenure) events.overdue.emit(overdue);
    this.#reported = overdue !== undefined;
    this.#lookedAt = edge.cycle;
    const coming = waits.map(dueAt).filter((cycle) => cycle > edge.cycle);
    this.#nextLook = Math.min(edge.cycle + this.shortestLimit - 1, ...coming);
  }
}
