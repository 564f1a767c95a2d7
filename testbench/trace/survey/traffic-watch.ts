import { AACK, ARTRY, HRESET, MASTER_SHIFT, MAX_MASTERS, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import { counted, figure } from '../../../waves/text/layout.js';
import type { Limits } from '../../check/options.js';
import type { Report, Transaction } from '../../check/results.js';
import type { BusSetup, Sample } from '../../check/sample.js';
import type { Doubt } from '../doubt.js';

const ANSWERS = { AACK, ARTRY, TA, TEA } as const;
const ANY_ANSWER = AACK | ARTRY | TA | TEA;
/** A last wait is remarked on if it is so many times the longest before it, and no shorter than this. */
const FAR_LONGER = 4;
const LEAST_LONG_WAIT = 16;
const MOST_EXCUSED = 64;
/** Each master may be owed the data of two transactions and a push. */
const MOST_OWED = 3 * MAX_MASTERS;
/** One of these must be in a trace for it to show the end of any tenure. */
const ENDING_PINS = ['aack_n', 'ta_n', 'abb_n', 'dbb_n'] as const;

/** A wait that was still open as the recording stopped. */
interface OpenWait {
  readonly who: string;
  readonly what: string;
  readonly limit: keyof Limits;
  readonly cycles: number;
  /** The longest before it that ended. */
  readonly usual: number;
}

/** Follows the traffic of a trace: what completed, what was left waiting, and what came before any TS. */
export class TrafficWatch {
  readonly #setup: BusSetup;
  #cycle = -1;
  #lastBeat = -1;
  #needData = 0;
  #movedData = 0;
  #longest = 0;
  #longestForGrant = 0;
  /** The cycle since which some master has asked for the bus with no TS or BG for anyone; -1 if none asks. */
  #askingSince = -1;
  /** The first transaction since the last beat that the checker closed without any data, as it may without DBB. */
  #closedWithoutData: { readonly id: number; readonly since: number } | undefined;
  #openWait: OpenWait | undefined;
  /** Transactions that were left without their data, since the last gap and at most. */
  #owed = 0;
  #mostOwed = 0;
  #stopped = false;
  /** Retries since a transaction last completed, and the longest such run that ended. */
  #retries = 0;
  #longestRetries = 0;
  #beforeFirstStart = true;
  #firstStop = Infinity;
  readonly #early: { readonly cycle: number; readonly pins: number }[] = [];

  constructor(setup: BusSetup) {
    this.#setup = setup;
  }

  sample({ bus, cycle }: Sample): void {
    const { low } = bus.control;
    const arbitration = bus.arbitration.low;
    this.#cycle = cycle;
    if (this.#stopped) this.#owed = this.#retries = 0;
    this.#stopped = false;
    if (low & (TA | TEA)) this.#lastBeat = cycle;
    if (low & (TA | TEA | HRESET)) this.#closedWithoutData = undefined;
    const asking = (arbitration >>> MASTER_SHIFT.br) & 0xff && !((arbitration >>> MASTER_SHIFT.bg) & 0xff);
    if (asking && !(low & (TS | HRESET))) {
      if (this.#askingSince < 0) this.#askingSince = cycle;
    } else if (this.#askingSince >= 0) {
      this.#longestForGrant = Math.max(this.#longestForGrant, cycle - this.#askingSince);
      this.#askingSince = -1;
    }
    if (!this.#beforeFirstStart) return;
    if (low & (TS | HRESET)) this.#beforeFirstStart = false;
    if (low & ANY_ANSWER && !(low & HRESET) && this.#early.length < MOST_EXCUSED)
      this.#early.push({ cycle, pins: low });
  }

  transaction({ id, type, master, outcome, start, aack, end }: Transaction): void {
    const { signals, hiddenMasters, masters } = this.#setup;
    // A core's ports do not show the data of the transactions that it snoops.
    const dataUnseen = master === undefined && hiddenMasters && masters.some(({ pins }) => pins.size > 0);
    const needsData = type.data !== 'none' && signals.has('tt') && signals.has('ta_n') && !dataUnseen;
    if (needsData) this.#needData++;
    if (outcome === 'retried') this.#retries++;
    else if (outcome !== 'open') {
      this.#longestRetries = Math.max(this.#longestRetries, this.#retries);
      this.#retries = 0;
    } else if (needsData) this.#mostOwed = Math.max(this.#mostOwed, ++this.#owed);
    if (outcome === 'reset') return;
    if (outcome === 'ok' && needsData && this.#lastBeat < start) {
      this.#closedWithoutData ??= { id, since: aack ?? start };
      return;
    }
    if (outcome !== 'open') {
      if (needsData && outcome !== 'retried') this.#movedData++;
      this.#longest = Math.max(this.#longest, end - start);
      return;
    }
    const wait = { who: `transaction ${id}`, usual: this.#longest };
    if (aack === undefined && signals.has('aack_n')) {
      this.#leftOpen({ ...wait, what: 'AACK', limit: 'aack', cycles: end - start });
    } else if (needsData && end === this.#cycle) {
      this.#leftOpen({ ...wait, what: 'its data', limit: 'ta', cycles: end - Math.max(aack ?? start, this.#lastBeat) });
    }
  }

  /** The recording stops, at a gap or at its end. */
  stop(): void {
    this.#stopped = true;
    this.#firstStop = Math.min(this.#firstStop, this.#cycle);
    if (this.#askingSince >= 0 && this.#setup.signals.has('bg0_n')) {
      const usual = Math.max(this.#longestForGrant, this.#longest);
      this.#leftOpen({
        who: 'a master',
        what: 'BG',
        limit: 'busGrant',
        cycles: this.#cycle - this.#askingSince,
        usual,
      });
    }
    if (this.#closedWithoutData) {
      const [who, cycles] = [`transaction ${this.#closedWithoutData.id}`, this.#cycle - this.#closedWithoutData.since];
      this.#leftOpen({ who, what: 'its data', limit: 'ta', cycles, usual: this.#longest });
    }
    this.#closedWithoutData = undefined;
    this.#askingSince = -1;
    this.#beforeFirstStart = true;
  }

  /** Why the traffic is too thin for a pass. */
  doubts({ evidence, transactions, waived }: Report, limits: Limits): Doubt[] {
    const { total, retried, reset, open } = transactions;
    const outcomes = Object.entries({ retried, 'cut by reset': reset, 'left unfinished': open })
      .filter(([, count]) => count > 0)
      .map(([outcome, count]) => `${figure(count)} ${outcome}`)
      .join(', ');
    const remedy =
      'Record until one completes, or check that TA, AACK and ARTRY are matched rightly (g2bus map, --map).';
    const wait = this.#openWait;
    let text: string | undefined;
    if (!ENDING_PINS.some((pin) => this.#setup.signals.has(pin))) {
      text = `the trace has neither AACK nor TA, so it does not show that any transaction completed. Record them too, or say where they are (g2bus map, --map).`;
    } else if (evidence.completed === 0) {
      text = `no transaction completed: ${figure(total)} began (${outcomes}). ${remedy}`;
    } else if (this.#needData > 0 && this.#movedData === 0) {
      text = `no transaction with data completed: ${figure(this.#needData)} began, and none had its data to the end. ${remedy}`;
    } else if (this.#mostOwed > MOST_OWED && waived === 0) {
      text = `${figure(this.#mostOwed)} transactions never had their data, which is more than a bus can owe at once. Either it has hung, or the TA or TEA of some slave is not matched (g2bus map, --map).`;
    } else if (wait && wait.cycles > limits[wait.limit] && waived === 0) {
      text = `${describeWait(wait)} That is past the limit of ${limits[wait.limit]}. If so long a wait is normal, raise it with --limit ${wait.limit}=N.`;
    }
    return text === undefined ? [] : [{ text, soundUntil: Infinity }];
  }

  /** The manual bounds no wait, and a capture may stop anywhere: within its limit, a long last wait is only suspect. */
  warnings({ errors }: Report): string[] {
    const wait = this.#openWait;
    const hung =
      wait && errors === 0 && `${describeWait(wait)} Record for longer, or set the bound with --limit ${wait.limit}=N.`;
    const stuck =
      errors === 0 &&
      this.#retries >= Math.max(FAR_LONGER * this.#longestRetries, LEAST_LONG_WAIT) &&
      `the recording ends after ${figure(this.#retries)} retries in a row, far more than at any time before, so the bus may have hung. Record for longer, or set the bound with --limit retries=N.`;
    return [hung, stuck].flatMap((text) => (text ? [`Warning: ${text}`] : []));
  }

  /** The answers that came before any TS and drew no violation, as a sentence. */
  excused({ violations }: Report, where: 'at the start' | 'after a gap'): string | undefined {
    const early = this.#early
      .filter(({ cycle }) => cycle > this.#firstStop === (where === 'after a gap'))
      .filter(({ cycle }) => !violations.some((found) => found.cycle === cycle));
    const pins = Object.entries(ANSWERS).filter(([, mask]) => early.some((answer) => answer.pins & mask));
    if (pins.length === 0) return undefined;
    const names = pins
      .map(([name]) => name)
      .join(', ')
      .replace(/, (?=\w+$)/, ' and ');
    return `${names} came before any TS, first in cycle ${early[0]!.cycle}, and ${pins.length > 1 ? 'were' : 'was'} excused as owed from earlier.`;
  }

  #leftOpen(wait: OpenWait): void {
    const far = wait.cycles >= Math.max(FAR_LONGER * wait.usual, LEAST_LONG_WAIT);
    if (far && wait.cycles > (this.#openWait?.cycles ?? 0)) this.#openWait = wait;
  }
}

function describeWait({ who, what, cycles, usual }: OpenWait): string {
  const before = usual > 0 ? `, far longer than any wait before it (${counted(usual, 'cycle')} at most)` : '';
  return `the recording ends while ${who} has waited ${counted(cycles, 'cycle')} for ${what}${before}, so the bus may have hung.`;
}
