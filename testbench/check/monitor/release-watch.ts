import { ABB, DBB, DRTRY, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';

/** Cycles in which a slave may still drive the data of a transaction that ARTRY has cancelled. */
const RETRY_RELEASE = 2;
/** Cycles after a fault in which nobody can tell who may drive. */
const AFTERMATH = 8;

/** 32 wires that should float between tenures. Pull-ups, keepers and multiplexers hide that, so each must first be seen to. */
class SharedWord {
  #seenFloating = 0;

  /** Takes a cycle between tenures, and returns the bits that are driven though they can float. */
  driven(floating: number): number {
    this.#seenFloating |= floating;
    return this.#seenFloating & ~floating;
  }
}

/** How one bus stands to its latest tenure. */
class Release {
  /** A tenure has been seen. Until then a bus with a keeper may float, and a test may drive one on purpose. */
  used = false;
  /** The last cycle in which it was in a tenure, and the last in which it was driven outside one. */
  busyAt = NEVER;
  drivenAt = NEVER;

  /** Notes a cycle in which it is driven outside a tenure. True if that is the first of a run of them. */
  strays(cycle: number): boolean {
    const fresh = this.drivenAt < cycle - 1;
    this.drivenAt = cycle;
    return fresh;
  }
}

/** Notices an address or data bus that is driven between tenures (9.3.2, 9.4.3). */
export class ReleaseWatch {
  readonly address = new Release();
  readonly data = new Release();
  readonly #a = new SharedWord();
  readonly #dh = new SharedWord();
  readonly #dl = new SharedWord();
  /** Only a trace can have keepers. Elsewhere a wire floats exactly when nobody drives it. */
  readonly #mayHaveKeepers: boolean;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    this.#bus = bus;
    this.#mayHaveKeepers = bus.setup.partial;
    this.reset();
  }

  reset(): void {
    this.address.used = this.data.used = this.#bus.setup.design !== undefined;
  }

  /** A design that drives a bus from the end of reset onwards shows only here that it can let go. */
  clockInReset(): void {
    if (this.#mayHaveKeepers) return;
    const { a, dh, dl } = this.#bus.edge.wires;
    this.#a.driven(a.floating);
    this.#dh.driven(dh.floating);
    this.#dl.driven(dl.floating);
  }

  /** Call it when both buses have been followed. */
  clock(addressBusFree: boolean): void {
    const { edge } = this.#bus;
    const { cycle, wires } = edge;
    const { address, data } = this;
    if (!addressBusFree || edge.has(TS | ABB)) {
      address.used = true;
      address.busyAt = cycle;
    } else if (address.used || !this.#mayHaveKeepers) {
      if (this.#a.driven(wires.a.floating) !== 0 && address.used) this.#addressDriven();
    }
    if (edge.has(DBB | TA | DRTRY | TEA) || edge.now.dbb !== 0) {
      data.used = true;
      data.busyAt = cycle;
    } else if (data.used || !this.#mayHaveKeepers) {
      const driven = this.#dh.driven(wires.dh.floating) | this.#dl.driven(wires.dl.floating);
      if (driven !== 0 && data.used) this.#dataDriven();
    }
  }

  #addressDriven(): void {
    const { edge, events, address } = this.#bus;
    if (!this.address.strays(edge.cycle) || edge.now.abb !== 0 || address.previous?.addressSpoiled) return;
    if (this.#calm()) events.addressDriven.emit(undefined);
  }

  #dataDriven(): void {
    const { edge, events, data, ledger } = this.#bus;
    const { aborted } = data;
    const cancelled =
      aborted !== undefined && aborted.dataAt !== NEVER && edge.cycle <= aborted.artryAt + RETRY_RELEASE;
    if (cancelled || !this.data.strays(edge.cycle)) return;
    // Without DBB, the wait states of a write look like no tenure at all.
    const mayBeUnseen = data.sight.adrift || ledger.oldestOwed(data.sight.blind) !== undefined;
    if (mayBeUnseen || data.shaken || data.running || data.grant.declined) return;
    if (this.#calm()) events.dataDriven.emit(undefined);
  }

  #calm(): boolean {
    const { edge, lastFaultAt, checkstopped } = this.#bus;
    return edge.cycle > lastFaultAt + AFTERMATH && checkstopped === 0;
  }
}
