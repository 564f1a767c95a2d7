import { AACK, APE, ARTRY, DPE, HRESET, TS } from '../../../model/signals/bus-signals.js';
import type { Limits } from '../options.js';
import type { BusSetup, Sample } from '../sample.js';
import { AddressBus } from './address-bus.js';
import { AddressHold } from './address-hold.js';
import { AddressTenures } from './address-tenures.js';
import { Arbitration } from './arbitration.js';
import { CoreWatch } from './core-watch.js';
import { DataBus } from './data-bus.js';
import { DbbVisibility } from './dbb-visibility.js';
import { Edge } from './edge.js';
import { Events } from './events.js';
import { Fairness } from './fairness.js';
import { History } from './history.js';
import { Masters } from './masters.js';
import { OutstandingTransactions } from './outstanding.js';
import { Ownership } from './ownership.js';
import { ParityWatch } from './parity-watch.js';
import { Recovery } from './recovery.js';
import { ReleaseWatch } from './release-watch.js';
import type { Shared } from './shared.js';
import type { TrackedTransaction } from './tracked-transaction.js';
import { UnknownValues } from './unknown-values.js';
import { Waits } from './waits.js';

const ADDRESS_PINS = TS | AACK | ARTRY;

/** Clocks that a core has to let go of the bus in hard reset (8.3.10.1). */
export const RESET_RELEASE = 5;

interface MonitorListener {
  readonly closed: (txn: TrackedTransaction) => void;
  /** Told of a TS before any rule is. */
  readonly opened: (txn: TrackedTransaction) => void;
  /** Memory may have changed in a way that the pins did not show. */
  readonly forgetMemory: () => void;
}

/** Rebuilds what happens on the bus from its pins alone, and tells the rules. It passes no verdict itself. */
export class Monitor {
  readonly setup: BusSetup;
  readonly limits: Limits;
  readonly masters: Masters;
  readonly edge = new Edge();
  readonly events = new Events();
  readonly history = new History();
  readonly address = new AddressTenures();
  readonly outstanding: OutstandingTransactions;
  readonly recovery: Recovery;
  readonly parity: ParityWatch;
  readonly data: DataBus;
  readonly cores: readonly CoreWatch[];
  readonly hold: AddressHold;
  readonly arbitration: Arbitration;
  readonly fairness: Fairness;
  readonly waits: Waits;
  readonly release: ReleaseWatch;
  private readonly ownership: Ownership;
  private readonly addressBus: AddressBus;
  private readonly unknowns: UnknownValues;
  private readonly forgetMemory: () => void;

  constructor(setup: BusSetup, limits: Limits, { opened, closed, forgetMemory }: MonitorListener) {
    const { edge, events, address } = this;
    const masters = new Masters(setup);
    const outstanding = new OutstandingTransactions(opened, closed);
    const dbb = new DbbVisibility(setup, masters, edge);
    const phase = setup.partial && !setup.startsIdle ? 'joining' : 'running';
    const recovery = new Recovery({ limits, masters, edge, outstanding, address, dbb }, phase, {
      runningData: () => this.data.running,
      spoilRunningData: () => this.data.transfer.spoil(),
      dropRunningData: () => this.data.drop(),
      forgetAborted: () => this.data.forgetAborted(),
      forgetCachedLines: () => this.ownership.forget(),
    });
    const shared: Shared = { setup, limits, masters, edge, events, outstanding, address, dbb, recovery };
    this.setup = setup;
    this.limits = limits;
    this.masters = masters;
    this.outstanding = outstanding;
    this.recovery = recovery;
    this.forgetMemory = forgetMemory;
    this.unknowns = new UnknownValues(shared);
    this.parity = new ParityWatch(shared);
    this.data = new DataBus(shared, this.parity, forgetMemory);
    this.cores = setup.masters.flatMap(({ pins }, n) => (pins.size > 0 ? [new CoreWatch(shared, n, this.data)] : []));
    this.waits = new Waits(shared, this.data);
    this.release = new ReleaseWatch(shared, this.data);
    this.ownership = new Ownership(shared, this.data, this.cores);
    this.arbitration = new Arbitration(shared, this.ownership);
    this.hold = new AddressHold(shared);
    this.fairness = new Fairness(shared);
    const { hold, arbitration, fairness, parity } = this;
    const ownership = this.ownership;
    this.addressBus = new AddressBus(shared, address, { hold, arbitration, fairness, parity, ownership });
  }

  clock(sample: Sample): void {
    const { edge, data, recovery, cores } = this;
    const addressBus = this.addressBus;
    edge.advance(sample);
    this.history.record(sample);
    if (edge.has(HRESET) || this.unknowns.beforePower) {
      this.#clockInReset(sample);
      return;
    }
    const afterReset = recovery.phase !== 'running' && this.#start();
    this.unknowns.clock(sample.contention);
    for (let index = 0; index < cores.length; index++) cores[index]!.take(sample, afterReset);

    const addressActive = edge.has(ADDRESS_PINS) || edge.had(ADDRESS_PINS) || !addressBus.atRest;
    if (addressActive) addressBus.clock();
    data.clock();
    if (addressActive) addressBus.settle(data.running);
    const addressBusFree = this.address.owner === undefined;
    this.arbitration.clock(addressBusFree);
    this.release.clock(addressBusFree);
    if (edge.has(APE | DPE)) this.events.parityReport.emit(undefined);
    if (recovery.unseen.masters !== 0) recovery.ageUnseen(data.idle);
    this.waits.clock();
    for (let index = 0; index < cores.length; index++) cores[index]!.clock();
  }

  /** Samples have been lost: nothing that was known still is. */
  gap(): void {
    this.#restart('joining');
    this.edge.forget();
    this.history.forget();
    for (const core of this.cores) core.forget();
  }

  finish(): void {
    const { events, edge, recovery } = this;
    recovery.unmask();
    this.data.finish();
    this.addressBus.finish();
    const hung = this.waits.list().filter(({ since, limit }) => !this.setup.partial || edge.cycle >= since + limit);
    // A slave whose pipeline is full withholds AACK until the older data tenure has had its grant.
    const [first, second] = hung;
    if (first?.pin === 'AACK' && second?.pin === 'DBG' && second.txn !== first.txn) hung.splice(0, 2, second, first);
    hung.some((wait) => recovery.rejects(events.unfinished, wait));
    events.end.emit(undefined);
    this.outstanding.abandon(this.masters.all, 'open');
  }

  #clockInReset(sample: Sample): void {
    const { edge, recovery } = this;
    if (recovery.phase !== 'reset') this.#restart('reset');
    recovery.clockInReset();
    for (const core of this.cores) core.takeInReset(sample);
    this.release.clockInReset();
    if (edge.has(HRESET) && edge.cycle >= recovery.resetAt + RESET_RELEASE) this.events.inReset.emit(undefined);
  }

  #restart(phase: 'reset' | 'joining'): void {
    this.outstanding.abandon(this.masters.all, phase === 'reset' ? 'reset' : 'open');
    for (const part of [this.addressBus, this.arbitration, this.data, this.waits, this.fairness, this.release])
      part.reset();
    this.ownership.forget();
    this.forgetMemory();
    this.recovery.restart(phase);
  }

  /** Takes the first running cycle. True if it ends a hard reset, and not a late start or the x before power. */
  #start(): boolean {
    const { edge, recovery } = this;
    const late = recovery.phase === 'joining';
    recovery.run();
    if (late) {
      this.data.startLate();
      return false;
    }
    const wasAsserted = edge.had(HRESET);
    this.unknowns.leaveReset(wasAsserted);
    if (wasAsserted) this.events.resetEnd.emit(undefined);
    // What the pins did in reset has no sequel.
    edge.before.clearBus();
    return wasAsserted;
  }
}
