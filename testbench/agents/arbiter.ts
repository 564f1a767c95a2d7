import { checkCount, checkSwitch, checkUnsigned, shown, withDefaults } from '../../model/arguments.js';
import { Fifo } from '../../model/fifo.js';
import { lineNumber } from '../../model/protocol/line.js';
import { MASTER_SHIFT, WORD } from '../../model/signals/bus-signals.js';
import { lowestBit } from '../../model/signals/wires.js';
import type { BusTracker, TrackedTransaction } from './bus-tracker.js';
import { checkChances } from './option-checks.js';
import type { Port } from './part.js';
import { Random } from './random.js';
import { scriptText } from './response.js';

/** Probabilities, drawn from the bench's seed. */
export interface ArbiterChances {
  readonly grantDelay: number;
  readonly dataGrantDelay: number;
  /** Of leaving the address bus parked when nobody requests it, whatever `park` says. */
  readonly park: number;
  /** Of holding a read's data grant for a while, so that a later write can go ahead of it with DBWO. */
  readonly envelop: number;
  /** The longest random delay. Default 3. */
  readonly maxDelay: number;
}

/** How the reference arbiter grants the buses. */
export interface ArbiterOptions {
  /** Who holds BG when nobody requests: nobody (the default), the last master, or this one. */
  readonly park?: 'none' | 'last' | number | undefined;
  /** Cycles added between BR and BG. */
  readonly grantDelay?: number | undefined;
  /** Cycles added before DBG. */
  readonly dataGrantDelay?: number | undefined;
  /** Assert DBG with BG while no data is owed, so that it qualifies with TS. Default true. */
  readonly parkData?: boolean | undefined;
  /** Use DBWO whenever a master has a write behind the read that is next. Default false. */
  readonly dbwo?: boolean | undefined;
  /** How many data tenures may be owed or running before BG is held back. Default: no limit. */
  readonly pipelineDepth?: number | undefined;
  readonly chances?: Partial<ArbiterChances> | undefined;
}

/** How to grant the data bus for one transaction. */
export interface DataGrant {
  /** Cycles added before DBG. */
  readonly delay?: number | undefined;
  /** For a read: hold its grant until the same master has a write accepted, and run that first with DBWO. */
  readonly envelop?: boolean | undefined;
}

const NO_MASTER = -1;
const NO_CHANCES: ArbiterChances = { grantDelay: 0, dataGrantDelay: 0, park: 0, envelop: 0, maxDelay: 3 };
const DEFAULTS = {
  park: 'none' as 'none' | 'last' | number,
  grantDelay: 0,
  dataGrantDelay: 0,
  parkData: true,
  dbwo: false,
  pipelineDepth: Number.POSITIVE_INFINITY,
  chances: {} as Partial<ArbiterChances>,
};
/** Cycles for which a randomly chosen read is held for a write, which may never come. */
const ENVELOP_TIMEOUT = 16;

/** The reference arbiter: round robin for the address bus, the snooper first after a retry, and data in address order. */
export class Arbiter {
  readonly name: string = 'arbiter';
  /** @internal Nobody gets BG while this is true. */
  withholdsGrant: (() => boolean) | undefined = undefined;

  readonly #tracker: BusTracker;
  readonly #settings: typeof DEFAULTS;
  readonly #chances: ArbiterChances;
  readonly #parksData: boolean;
  readonly #alwaysEnvelops: boolean;
  readonly #random: Random;
  readonly #script = new Fifo<DataGrant>();
  /** The master that has BG, or will have it once `#grantWait` has run down. */
  #chosen = NO_MASTER;
  #grantWait = 0;
  #parked = false;
  #lastMaster = 0;
  /** The oldest owed data tenure, which `#dataWait` and `#envelopWait` are for. */
  #head: TrackedTransaction | undefined;
  #dataWait = 0;
  #envelopWait = 0;

  /** @internal */
  constructor(tracker: BusTracker, seed: number, masters: number, options: ArbiterOptions) {
    const settings = withDefaults('The arbiter', DEFAULTS, options);
    const { park, pipelineDepth } = settings;
    if (park !== 'none' && park !== 'last' && !(Number.isInteger(park) && park >= 0 && park < masters)) {
      throw new RangeError(`park is 'none', 'last' or a master from 0 to ${masters - 1}, not ${shown(park)}`);
    }
    checkCount('pipelineDepth', pipelineDepth, 1);
    checkUnsigned('grantDelay', settings.grantDelay, 32);
    checkUnsigned('dataGrantDelay', settings.dataGrantDelay, 32);
    this.#tracker = tracker;
    this.#settings = settings;
    this.#chances = withDefaults("The arbiter's chances", NO_CHANCES, settings.chances);
    checkChances(this.#chances);
    this.#parksData = checkSwitch('parkData', settings.parkData) && settings.dataGrantDelay === 0;
    this.#alwaysEnvelops = checkSwitch('dbwo', settings.dbwo);
    this.#random = new Random(seed, 'arbiter');
  }

  /** Scripts the data grants of the next transactions that have data, one each. */
  next(...grants: DataGrant[]): void {
    for (const grant of grants) {
      const { delay, envelop } = withDefaults('A data grant', { delay: 0, envelop: false }, grant);
      this.#script.push({ delay: checkUnsigned('delay', delay, 32), envelop: checkSwitch('envelop', envelop) });
    }
  }

  /** @internal A phrase for each scripted data grant that no transaction has met. */
  get unusedScript(): string[] {
    const script = this.#script;
    return Array.from({ length: script.length }, (_, index) => {
      const { delay, envelop } = script.at(index)!;
      return `the arbiter's data grant ${scriptText({ delay: delay || undefined, envelop: envelop || undefined })}`;
    });
  }

  /** @internal On an idle bus it would neither move a grant nor draw a random number. */
  get atRest(): boolean {
    const drawsForData = this.#parksData && this.#chosen !== NO_MASTER && this.#chances.dataGrantDelay > 0;
    return this.#parked && !drawsForData;
  }

  /** @internal */
  clock(port: Port): void {
    let asserted = 0;
    if (this.#tracker.inReset === true) {
      this.#chosen = NO_MASTER;
    } else {
      const granted = this.#grantAddress((port.resolved.arbitration.low >>> MASTER_SHIFT.br) & 0xff);
      asserted = this.#grantData(granted) | (granted === NO_MASTER ? 0 : 1 << (MASTER_SHIFT.bg + granted));
    }
    port.driven.arbitration.unknown = ~asserted;
    port.activeWords = asserted === 0 ? 0 : 1 << WORD.arbitration;
  }

  /** Returns who has BG in the next cycle. */
  #grantAddress(requests: number): number {
    const { started, pushWindow, owed, data } = this.#tracker;
    if (started !== undefined) this.#lastMaster = started.master;
    const stillWaiting = this.#chosen !== NO_MASTER && this.#parked === false && (requests & (1 << this.#chosen)) !== 0;
    if (pushWindow && requests !== 0) this.#choose(stillWaiting ? this.#chosen : this.#nextInTurn(requests), 0);
    else if (stillWaiting) this.#grantWait = Math.max(0, this.#grantWait - 1);
    else if (requests !== 0) this.#chooseRequester(requests);
    else if (this.#parked === false || started !== undefined) this.#park();
    const full = owed.length + (data !== undefined ? 1 : 0) >= this.#settings.pipelineDepth;
    return this.#grantWait > 0 || full || this.withholdsGrant?.() ? NO_MASTER : this.#chosen;
  }

  #chooseRequester(requests: number): void {
    const master = this.#nextInTurn(requests);
    const { grantDelay, maxDelay } = this.#chances;
    const alreadyGranted = master === this.#chosen && this.#grantWait === 0;
    this.#choose(master, alreadyGranted ? 0 : this.#settings.grantDelay + this.#random.delay(grantDelay, maxDelay));
  }

  #choose(master: number, wait: number): void {
    this.#chosen = master;
    this.#grantWait = wait;
    this.#parked = false;
  }

  #park(): void {
    const park = this.#random.chance(this.#chances.park) ? 'last' : this.#settings.park;
    this.#choose(park === 'none' ? NO_MASTER : park === 'last' ? this.#lastMaster : park, 0);
    this.#parked = true;
  }

  #nextInTurn(requests: number): number {
    const later = requests & (-2 << this.#lastMaster);
    return lowestBit(later !== 0 ? later : requests);
  }

  /** Returns the asserted DBG and DBWO bits. DBG may come early, since a master waits for DBB to negate. */
  #grantData(addressOwner: number): number {
    const { owed } = this.#tracker;
    if (owed.length === 0) {
      const prompt = this.#parksData === true && this.#script.length === 0;
      const parks = prompt && addressOwner !== NO_MASTER && !this.#random.chance(this.#chances.dataGrantDelay);
      return parks ? 1 << (MASTER_SHIFT.dbg + addressOwner) : 0;
    }
    const head = owed[0]!;
    if (head !== this.#head) this.#planData(head);
    if (this.#dataWait > 0) {
      this.#dataWait--;
      return 0;
    }
    const dbg = 1 << (MASTER_SHIFT.dbg + head.master);
    if (head.type.data !== 'read' || (this.#envelopWait === 0 && this.#alwaysEnvelops === false)) return dbg;
    if (this.#canEnvelop(head)) {
      this.#envelopWait = Math.min(this.#envelopWait, 1);
      return dbg | (1 << (MASTER_SHIFT.dbwo + head.master));
    }
    if (this.#envelopWait === 0) return dbg;
    this.#envelopWait--;
    return 0;
  }

  #planData(head: TrackedTransaction): void {
    const { dataGrantDelay, maxDelay, envelop } = this.#chances;
    const scripted = this.#script.shift();
    this.#head = head;
    this.#dataWait = scripted?.delay ?? this.#settings.dataGrantDelay + this.#random.delay(dataGrantDelay, maxDelay);
    if (scripted) this.#envelopWait = scripted.envelop ? 2 ** 30 : 0;
    else this.#envelopWait = this.#random.chance(envelop) ? ENVELOP_TIMEOUT : 0;
  }

  /** The master's oldest write is accepted, and passes no tenure on its own line. */
  #canEnvelop({ master }: TrackedTransaction): boolean {
    const { owed } = this.#tracker;
    const index = owed.findIndex((other) => other.master === master && other.type.data === 'write');
    if (index < 0 || !owed[index]!.accepted) return false;
    const line = lineNumber(owed[index]!.address);
    return owed.findIndex((other) => lineNumber(other.address) === line) === index;
  }
}
