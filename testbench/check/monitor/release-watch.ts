import { ABB, DBB, DRTRY, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import type { DataBusView } from './data-bus.js';
import { NEVER } from './edge.js';
import type { Shared } from './shared.js';

type Needs = Pick<Shared, 'setup' | 'edge' | 'events' | 'outstanding' | 'address' | 'dbb' | 'recovery'>;

/** Cycles in which a slave may still drive the data of a transaction that ARTRY has cancelled. */
const RETRY_RELEASE = 2;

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
  private readonly a = new SharedWord();
  private readonly dh = new SharedWord();
  private readonly dl = new SharedWord();
  /** Only a trace can have keepers. Elsewhere a wire floats exactly when nobody drives it. */
  private readonly mayHaveKeepers: boolean;
  private readonly shared: Needs;
  private readonly dataBus: DataBusView;

  constructor(shared: Needs, dataBus: DataBusView) {
    this.shared = shared;
    this.dataBus = dataBus;
    this.mayHaveKeepers = shared.setup.partial;
    this.reset();
  }

  reset(): void {
    this.address.used = this.data.used = this.shared.setup.design !== undefined;
  }

  /** A design that drives a bus from the end of reset onwards shows only here that it can let go. */
  clockInReset(): void {
    if (this.mayHaveKeepers) return;
    const { a, dh, dl } = this.shared.edge.wires;
    this.a.driven(a.floating);
    this.dh.driven(dh.floating);
    this.dl.driven(dl.floating);
  }

  /** Call it when both buses have been followed. */
  clock(addressBusFree: boolean): void {
    const { edge } = this.shared;
    const { cycle, wires } = edge;
    const { address, data } = this;
    if (!addressBusFree || edge.has(TS | ABB)) {
      address.used = true;
      address.busyAt = cycle;
    } else if (address.used === true || this.mayHaveKeepers === false) {
      if (this.a.driven(wires.a.floating) !== 0 && address.used === true) this.#addressDriven();
    }
    if (edge.has(DBB | TA | DRTRY | TEA) || edge.now.dbb !== 0) {
      data.used = true;
      data.busyAt = cycle;
    } else if (data.used === true || this.mayHaveKeepers === false) {
      const driven = this.dh.driven(wires.dh.floating) | this.dl.driven(wires.dl.floating);
      if (driven !== 0 && data.used === true) this.#dataDriven();
    }
  }

  #addressDriven(): void {
    const { edge, events, address, recovery } = this.shared;
    if (!this.address.strays(edge.cycle) || edge.now.abb !== 0 || address.previous?.addressSpoiled) return;
    if (!recovery.justAfterError && recovery.checkstopped === 0) events.addressDriven.emit(undefined);
  }

  #dataDriven(): void {
    const { edge, events, outstanding, dbb, recovery } = this.shared;
    const { aborted, running, grant } = this.dataBus;
    const cancelled =
      aborted !== undefined && aborted.dataAt !== NEVER && edge.cycle <= aborted.artryAt + RETRY_RELEASE;
    if (cancelled || !this.data.strays(edge.cycle)) return;
    // Without DBB, the wait states of a write look like no tenure at all.
    const mayBeUnseen = recovery.pairingByOrder || outstanding.oldestOwed(dbb.missing) !== undefined;
    if (mayBeUnseen || recovery.dataResyncing || running || grant.declined) return;
    if (!recovery.justAfterError && recovery.checkstopped === 0) events.dataDriven.emit(undefined);
  }
}
