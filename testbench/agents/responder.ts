import { lineNumber } from '../../model/protocol/line.js';
import { type BusMode, snoopLatency } from '../../model/protocol/mode.js';
import { TC } from '../../model/protocol/transfer-type.js';
import { isVector } from '../../model/sideband/exception-entry.js';
import type { TrackedTransaction } from './bus-tracker.js';
import { Plan } from './plan.js';
import type { Random } from './random.js';
import { checkResponse, type MemoryResponse, scriptText, TEA_PLACES } from './response.js';

/** Probabilities, drawn from the bench's seed for transactions that no script covers. */
export interface MemoryChances {
  readonly aackDelay: number;
  /** For each beat. */
  readonly waitStates: number;
  readonly artry: number;
  readonly drtry: number;
  readonly tea: number;
  readonly dbdis: number;
  /** The longest random delay. Default 3. */
  readonly maxDelay: number;
}

export const NO_CHANCES: MemoryChances = {
  aackDelay: 0,
  waitStates: 0,
  artry: 0,
  drtry: 0,
  tea: 0,
  dbdis: 0,
  maxDelay: 3,
};

/** What the memory must know of the masters to leave room for their ARTRY. */
export interface Snoopers {
  /** The lowest clock ratio among the cores. */
  ratio(): number;
  /** A bit for each master that snoops. */
  readonly masters: number;
  /** Some part may answer as late as the cycle after AACK. */
  readonly late: boolean;
}

/** TEA needs data, DBDIS a write, and bad parity a read. */
function canApply({ tea, dbdis, badParityBeat }: MemoryResponse, { type: { data } }: TrackedTransaction): boolean {
  return !(tea && data === 'none') && !(dbdis && data !== 'write') && (badParityBeat === undefined || data === 'read');
}

/** Chooses how each transaction is answered: by script, at random or by default, and always within the protocol. */
export class Responder {
  private readonly mode: BusMode;
  private readonly snoopers: Snoopers;
  private readonly chances: MemoryChances;
  private readonly random: Random;
  readonly #script: { readonly response: MemoryResponse; left: number; applied: boolean }[] = [];
  /** Responses that were spent on transactions to which they cannot apply. */
  readonly #wasted = new Set<string>();
  /** The DRTRY of a response that met a write. */
  #keptDrtry: MemoryResponse | undefined;

  constructor(mode: BusMode, snoopers: Snoopers, chances: MemoryChances, random: Random) {
    this.mode = mode;
    this.snoopers = snoopers;
    this.chances = chances;
    this.random = random;
  }

  script(response: MemoryResponse): void {
    checkResponse(response, this.mode.drtry);
    if (response.times !== 0) this.#script.push({ response, left: response.times ?? 1, applied: false });
  }

  /** A response that has answered once counts as used, since a large `times` is the way to say "from now on". */
  get unusedScript(): string[] {
    const unused = this.#script.filter(({ response, left }) => left === (response.times ?? 1));
    const phrases = unused.map(({ response }) => `the memory's response ${scriptText(response)}`);
    if (this.#keptDrtry) phrases.push("the DRTRY of a memory's response that met a write, with no read after it");
    return [...phrases, ...this.#wasted];
  }

  /** `refused` transactions end in TEA whatever else is asked. */
  plan(transaction: TrackedTransaction, aackDelay: number, waitStates: number, refused: boolean): Plan {
    const plan = new Plan();
    plan.aackDelay = aackDelay;
    plan.waitStates = waitStates;
    // Scripts and random errors pass over the fetch of an exception vector.
    const vector = transaction.tc === TC.fetch && isVector(transaction.address);
    const scripted = this.#script.length > 0 ? this.#takeScripted(transaction, vector) : undefined;
    if (scripted) plan.apply(scripted);
    else this.#randomize(plan, transaction, vector || refused);
    if (!vector) this.#keepDrtryForRead(plan, transaction, scripted);
    if (refused) {
      plan.tea = 'beat';
      plan.teaBeat = 0;
    }
    this.#fitToTransaction(plan, transaction);
    this.#schedule(plan, transaction);
    return plan;
  }

  /** Plans a given response, and ignores the script. */
  planner(transaction: TrackedTransaction): (response: MemoryResponse) => Plan {
    return (response) => {
      const plan = new Plan();
      plan.apply(response);
      this.#fitToTransaction(plan, transaction);
      this.#schedule(plan, transaction);
      return plan;
    };
  }

  #takeScripted(transaction: TrackedTransaction, vector: boolean): MemoryResponse | undefined {
    const index = this.#script.findIndex(({ response: { address } }) =>
      address === undefined ? !vector : lineNumber(address) === lineNumber(transaction.address),
    );
    const entry = this.#script[index];
    if (!entry) return undefined;
    const { response } = entry;
    entry.applied ||= canApply(response, transaction);
    if (--entry.left === 0) {
      this.#script.splice(index, 1);
      if (!entry.applied) {
        const met = `met a ${transaction.type.name}, to which it cannot apply`;
        this.#wasted.add(`the memory's response ${scriptText(response)}, which ${met}`);
      }
    }
    return response;
  }

  #randomize(plan: Plan, { beatCount }: TrackedTransaction, noRetryOrTea: boolean): void {
    const random = this.random;
    const chances = this.chances;
    plan.random = chances.waitStates > 0;
    plan.aackDelay += random.delay(chances.aackDelay, chances.maxDelay);
    plan.dbdis = random.delay(chances.dbdis, chances.maxDelay);
    if (this.mode.drtry && random.chance(chances.drtry)) {
      plan.drtry = 1 + random.delay(0.25, 2);
      plan.drtryBeat = random.below(beatCount);
      plan.drtryHold = random.delay(0.4, chances.maxDelay);
    }
    if (noRetryOrTea) return;
    if (random.chance(chances.artry)) {
      plan.artry = random.chance(0.5) || 'early';
    } else if (random.chance(chances.tea)) {
      plan.tea = random.pick(TEA_PLACES);
      plan.teaBeat = random.below(beatCount);
    }
  }

  #keepDrtryForRead(plan: Plan, { type }: TrackedTransaction, scripted: MemoryResponse | undefined): void {
    if (type.data !== 'read') {
      if (scripted?.drtry)
        this.#keptDrtry = { drtry: plan.drtry, drtryBeat: plan.drtryBeat, drtryHold: plan.drtryHold };
    } else if (this.#keptDrtry && !scripted?.drtry && !plan.artry) {
      plan.apply(this.#keptDrtry);
      this.#keptDrtry = undefined;
    }
  }

  #fitToTransaction(plan: Plan, { type, beatCount }: TrackedTransaction): void {
    const read = type.data === 'read';
    plan.drtryBeat = Math.min(plan.drtryBeat, beatCount - 1);
    plan.teaBeat = Math.min(plan.teaBeat, beatCount - 1);
    plan.badParityBeat = Math.min(plan.badParityBeat, beatCount - 1);
    if (read) plan.dbdis = 0;
    else plan.drtry = 0;
    if (plan.tea && !(read && this.mode.drtry)) plan.tea = 'beat';
    if (plan.tea === 'in-drtry') {
      plan.drtry ||= 1;
      plan.drtryBeat = plan.teaBeat;
    }
  }

  #schedule(plan: Plan, { start, global, master, type, beatCount }: TrackedTransaction): void {
    const { masters, late } = this.snoopers;
    const ratio = this.snoopers.ratio();
    const early = plan.artry === 'early';
    const latency = snoopLatency(ratio);
    const soonestAack = early ? 2 : latency - 1;
    plan.aackAt = start + Math.max(1 + plan.aackDelay, soonestAack);
    plan.artryAt = early ? start + 2 : plan.aackAt + 1;

    // The latest cycle in which ARTRY may first appear bounds the first TA (9.3.3), and TEA is kept clear of it.
    let lastRetry = plan.artry ? plan.artryAt : 0;
    if (global && masters & ~(1 << master)) lastRetry = Math.max(lastRetry, start + latency);
    if (late) lastRetry = plan.aackAt + 1;
    if (plan.tea && !plan.artry) plan.dataFrom = lastRetry + 1;
    else plan.dataFrom = this.mode.drtry && plan.drtry === 0 ? lastRetry - 1 : lastRetry;

    // At the lowest ratios the data cache is not ready for a fill's first beat at once.
    if (ratio < 2 && type.data === 'read' && beatCount >= 4) {
      plan.dataFrom = Math.max(plan.dataFrom, start + (this.mode.drtry ? 2 : 3));
    }
  }
}
