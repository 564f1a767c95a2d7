import type { PinName } from '../../../model/signals/pin-table.js';
import type { Contention } from '../sample.js';
import type { Beat } from './beat.js';
import type { CoreState } from './core-state.js';
import type { MasterSet } from './masters.js';
import type { TrackedTransaction, TransactionLabel } from './tracked-transaction.js';

interface Listener<Subject, View, Finding> {
  readonly view: View;
  check(subject: Subject, view: View): Finding | false;
  /** Returns true to keep the event from the later listeners, so that one fault draws one report. */
  found(finding: Finding): boolean;
}

/** One kind of event. */
export class Channel<Subject> {
  private readonly listeners: Listener<Subject, unknown, unknown>[] = [];

  get heard(): boolean {
    return this.listeners.length > 0;
  }

  listen<View, Finding>(listener: Listener<Subject, View, Finding>): void {
    this.listeners.push(listener);
  }

  emit(subject: Subject): void {
    const listeners = this.listeners;
    for (let index = 0; index < listeners.length; index++) {
      const { check, view, found } = listeners[index]!;
      const finding = check(subject, view);
      if (finding !== false && found(finding)) return;
    }
  }
}

/** What is known about a data tenure as it begins. */
export interface DataStart {
  /** The masters that can be driving it. */
  drivers: MasterSet;
  /** The transaction that it serves, if any is owed. */
  txn: TrackedTransaction | undefined;
  /** Its master had a qualified grant in the cycle before, as far as the pins show. */
  granted: boolean;
}

/** Somebody waits for a pin. */
export interface Wait {
  readonly pin: 'BG' | 'AACK' | 'DBG' | 'TA';
  readonly owners: MasterSet;
  readonly txn: TrackedTransaction | undefined;
  readonly since: number;
  readonly limit: number;
}

export interface PassedSnoop extends TransactionLabel {
  /** The line may have been in the touch or push buffer, for which no manual promises ARTRY. */
  readonly buffered: boolean;
}

/** A write-back that proves that its G2 kept a line through a snoop. */
export interface KeptLine {
  readonly writeBack: TrackedTransaction;
  readonly takenAt: number;
  readonly snoop: PassedSnoop;
}

/** The enables that have just become wrong, as a mask of their word, and an output that has just begun to float. */
export interface EnableFault {
  readonly core: CoreState;
  readonly wrong: number;
  readonly floatingOutput: PinName | undefined;
}

/** What the monitor tells the rules, with the subject of each. */
export class Events {
  /** These wires have just got two drivers. */
  readonly contention = new Channel<readonly Contention[]>();
  /** These bits of the control and arbitration words have just become x. */
  readonly unknownControls = new Channel<{ controls: number; grants: number }>();
  /** BG has changed. */
  readonly grant = new Channel<undefined>();
  /** These masters have asserted their own ABB outside a tenure of theirs. */
  readonly bareAbb = new Channel<MasterSet>();
  /** A cycle in which a snooper waits for the bus, to push. */
  readonly pushWait = new Channel<MasterSet>();
  /** The second cycle after the AACK of a retried tenure. */
  readonly pushWindow = new Channel<TrackedTransaction>();
  /** A tenure's TS, to judge its timing. */
  readonly start = new Channel<TrackedTransaction>();
  /** A tenure's TS, to judge its address and parity. */
  readonly address = new Channel<TrackedTransaction>();
  /** A TS whose attributes and low address bits have not passed before. */
  readonly form = new Channel<TrackedTransaction>();
  /** TS while this tenure waits for AACK. */
  readonly strayTs = new Channel<TrackedTransaction>();
  /** The address or an attribute differs from what it was at TS. */
  readonly addressMoved = new Channel<TrackedTransaction>();
  /** ABB differs from what the tenure's master showed before. */
  readonly abbMoved = new Channel<TrackedTransaction>();
  readonly aack = new Channel<TrackedTransaction>();
  readonly strayAack = new Channel<undefined>();
  /** The first cycle of a tenure's ARTRY. */
  readonly artry = new Channel<TrackedTransaction>();
  /** These masters have begun to assert ARTRY. */
  readonly snooperArtry = new Channel<MasterSet>();
  readonly artryDropped = new Channel<TrackedTransaction>();
  readonly strayArtry = new Channel<undefined>();
  /** The cycle after AACK. */
  readonly windowEnd = new Channel<TrackedTransaction>();
  /** The TS of a write-back of a line that its G2 should have lost. */
  readonly lineKept = new Channel<KeptLine>();
  /** APE or DPE has been asserted. */
  readonly parityReport = new Channel<undefined>();
  /** More than one master has a qualified data grant and data to move. */
  readonly dataGrants = new Channel<MasterSet>();
  readonly dataGrantDeclined = new Channel<TrackedTransaction>();
  /** TA or TEA has come with no data tenure, while this transaction's master has let its grant pass. */
  readonly declinedGrantServed = new Channel<TrackedTransaction>();
  /** This master, or this transaction's data tenure, has been passed over as often as the limit allows. */
  readonly addressStarved = new Channel<MasterSet>();
  readonly dataStarved = new Channel<TrackedTransaction>();
  /** A bus that can float has begun to be driven between tenures. */
  readonly addressDriven = new Channel<undefined>();
  readonly dataDriven = new Channel<undefined>();
  readonly dataStart = new Channel<DataStart>();
  /** These masters assert DBB during another's data tenure. */
  readonly dbbIntruder = new Channel<MasterSet>();
  readonly dbbDropped = new Channel<TrackedTransaction>();
  /** DBB is asserted though this tenure has no more use for it. */
  readonly dbbHeld = new Channel<TrackedTransaction>();
  /** DBB is back while DRTRY extends this tenure's last beat. */
  readonly dbbReturned = new Channel<TrackedTransaction>();
  readonly firstTa = new Channel<TrackedTransaction>();
  /** A beat that can no longer be taken back, and has an x, a z, bad parity or a bit where none belongs. */
  readonly oddBeat = new Channel<Beat>();
  /** A read beat that can no longer be taken back. */
  readonly readBeat = new Channel<Beat>();
  /** These lanes of a write beat differ from the cycle before, which had no TA. */
  readonly writeDataMoved = new Channel<{ txn: TrackedTransaction; index: number; lanes: number }>();
  readonly strayTa = new Channel<undefined>();
  /** DRTRY has been asserted with no read beat to void. */
  readonly strayDrtry = new Channel<undefined>();
  readonly drtryDropped = new Channel<TrackedTransaction>();
  readonly strayTea = new Channel<undefined>();
  /** A core's enables are not what its tenures call for. */
  readonly enables = new Channel<EnableFault>();
  /** A core's sideband pins have changed, or it is in a state that has a time limit. */
  readonly sideband = new Channel<CoreState>();
  /** A cycle of a hard reset that has lasted long enough to take effect. */
  readonly inReset = new Channel<undefined>();
  /** The first cycle after a hard reset. */
  readonly resetEnd = new Channel<undefined>();
  /** The same, for each core. */
  readonly coreReset = new Channel<CoreState>();
  /** The TS of a core's first tenure after hard reset. */
  readonly firstTenure = new Channel<CoreState>();
  /** A wait has passed its limit. */
  readonly overdue = new Channel<Wait>();
  /** The samples have ended in the middle of this wait. */
  readonly unfinished = new Channel<Wait>();
  readonly end = new Channel<undefined>();
}
