import type { Finding } from '../rules/rule.js';
import type { Beat } from './beats.js';
import type { MasterSet } from './cast.js';
import type { CoreWatch } from './core-watch.js';
import type { DataStart } from './data-grant.js';
import type { Monitor } from './monitor.js';
import type { KeptLine } from './ownership.js';
import type { Tenure } from './tenure.js';
import type { Wait } from './waits.js';

/** What the monitor tells the rules, with the subject of each. */
export interface EventSubjects {
  /** Two drivers, or x, have appeared on a wire. */
  muddle: undefined;
  /** BG has changed. */
  grant: undefined;
  /** These masters have asserted their own ABB outside a tenure of theirs. */
  bareAbb: MasterSet;
  /** A cycle in which a snooper waits for the bus, to push. */
  pushWait: MasterSet;
  /** The second cycle after the AACK of a retried tenure. */
  pushWindow: Tenure;
  /** A tenure's TS, to judge its timing. */
  start: Tenure;
  /** A tenure's TS, to judge its address and parity. */
  address: Tenure;
  /** A TS whose attributes and low address bits have not passed before. */
  form: Tenure;
  /** TS while this tenure waits for AACK. */
  strayTs: Tenure;
  /** The address or an attribute differs from what it was at TS. */
  addressMoved: Tenure;
  /** ABB differs from what the tenure's master showed before. */
  abbMoved: Tenure;
  aack: Tenure;
  strayAack: undefined;
  /** The first cycle of a tenure's ARTRY. */
  artry: Tenure;
  /** These masters have begun to assert ARTRY. */
  snooperArtry: MasterSet;
  artryDropped: Tenure;
  strayArtry: undefined;
  /** The cycle after AACK. */
  windowEnd: Tenure;
  /** The TS of a write-back of a line that its G2 should have lost. */
  lineKept: KeptLine;
  /** APE or DPE has been asserted. */
  parityReport: undefined;
  /** More than one master has a qualified data grant and data to move. */
  dataGrants: MasterSet;
  dataGrantDeclined: Tenure;
  /** TA or TEA has come with no data tenure, while this transaction's master has let its grant pass. */
  declinedGrantServed: Tenure;
  /** This master, or this transaction's data tenure, has been passed over as often as the limit allows. */
  addressStarved: MasterSet;
  dataStarved: Tenure;
  /** A bus that can float has begun to be driven between tenures. */
  addressDriven: undefined;
  dataDriven: undefined;
  dataStart: DataStart;
  /** These masters assert DBB during another's data tenure. */
  dbbIntruder: MasterSet;
  dbbDropped: Tenure;
  /** DBB is asserted though this tenure has no more use for it. */
  dbbHeld: Tenure;
  /** DBB is back while DRTRY extends this tenure's last beat. */
  dbbReturned: Tenure;
  firstTa: Tenure;
  /** A beat that can no longer be taken back, and has an x, a z, bad parity or a bit where none belongs. */
  oddBeat: Beat;
  /** A read beat that can no longer be taken back. */
  readBeat: Beat;
  /** Write data differs from the cycle before, which had no TA. */
  writeDataMoved: Tenure;
  strayTa: undefined;
  /** DRTRY has been asserted with no read beat to void. */
  strayDrtry: undefined;
  drtryDropped: Tenure;
  strayTea: undefined;
  /** A core's enables are not what its tenures call for. */
  enables: CoreWatch;
  /** A core's sideband pins have changed, or it is in a state that has a time limit. */
  sideband: CoreWatch;
  /** A cycle of a hard reset that has lasted long enough to take effect. */
  inReset: undefined;
  /** The first cycle after a hard reset. */
  resetEnd: undefined;
  /** The same, for each core. */
  coreReset: CoreWatch;
  /** The TS of a core's first tenure after hard reset. */
  firstTenure: CoreWatch;
  /** A wait has passed its limit. */
  overdue: Wait;
  /** The samples have ended in the middle of this wait. */
  unfinished: Wait;
  end: undefined;
}
export type EventName = keyof EventSubjects;

/** What a listener made of an event. An error ends the event, so that one fault draws one report. */
export const Found = { Nothing: 0, Lesser: 1, Error: 2 } as const;
export type Found = (typeof Found)[keyof typeof Found];

interface Listener<Subject> {
  readonly check: (subject: Subject, bus: Monitor) => Finding | false;
  readonly report: (finding: Finding) => Found;
}

export class Channel<Subject> {
  readonly #listeners: Listener<Subject>[] = [];
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    this.#bus = bus;
  }

  get heard(): boolean {
    return this.#listeners.length > 0;
  }

  listen(check: Listener<Subject>['check'], report: Listener<Subject>['report']): void {
    this.#listeners.push({ check, report });
  }

  /** True if any rule objected. */
  emit(subject: Subject): boolean {
    const listeners = this.#listeners;
    let objected = false;
    for (let index = 0; index < listeners.length; index++) {
      const listener = listeners[index]!;
      const finding = listener.check(subject, this.#bus);
      if (finding === false) continue;
      if (listener.report(finding) === Found.Error) return true;
      objected = true;
    }
    return objected;
  }
}

export type Events = { readonly [Name in EventName]: Channel<EventSubjects[Name]> };

export function newEvents(bus: Monitor): Events {
  return {
    muddle: new Channel(bus),
    grant: new Channel(bus),
    bareAbb: new Channel(bus),
    pushWait: new Channel(bus),
    pushWindow: new Channel(bus),
    start: new Channel(bus),
    address: new Channel(bus),
    form: new Channel(bus),
    strayTs: new Channel(bus),
    addressMoved: new Channel(bus),
    abbMoved: new Channel(bus),
    aack: new Channel(bus),
    strayAack: new Channel(bus),
    artry: new Channel(bus),
    snooperArtry: new Channel(bus),
    artryDropped: new Channel(bus),
    strayArtry: new Channel(bus),
    windowEnd: new Channel(bus),
    lineKept: new Channel(bus),
    parityReport: new Channel(bus),
    dataGrants: new Channel(bus),
    dataGrantDeclined: new Channel(bus),
    declinedGrantServed: new Channel(bus),
    addressStarved: new Channel(bus),
    dataStarved: new Channel(bus),
    addressDriven: new Channel(bus),
    dataDriven: new Channel(bus),
    dataStart: new Channel(bus),
    dbbIntruder: new Channel(bus),
    dbbDropped: new Channel(bus),
    dbbHeld: new Channel(bus),
    firstTa: new Channel(bus),
    oddBeat: new Channel(bus),
    readBeat: new Channel(bus),
    dbbReturned: new Channel(bus),
    firstTenure: new Channel(bus),
    writeDataMoved: new Channel(bus),
    strayTa: new Channel(bus),
    strayDrtry: new Channel(bus),
    drtryDropped: new Channel(bus),
    strayTea: new Channel(bus),
    enables: new Channel(bus),
    sideband: new Channel(bus),
    inReset: new Channel(bus),
    resetEnd: new Channel(bus),
    coreReset: new Channel(bus),
    overdue: new Channel(bus),
    unfinished: new Channel(bus),
    end: new Channel(bus),
  };
}
