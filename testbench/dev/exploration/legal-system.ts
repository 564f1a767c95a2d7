import type { BusMode } from '../../../model/protocol/mode.js';
import type { Pair } from './pairs.js';
import { type Bound, MOVE, NONE, type Progress, type SystemState } from './system-state.js';

const { bg: BG, dbg: DBG, dbwo: DBWO, aack: AACK, artry: ARTRY, ta: TA, drtry: DRTRY, tea: TEA, badData: BAD } = MOVE;

const cross = (moves: readonly number[], choices: (move: number) => readonly number[]): number[] =>
  moves.flatMap((move) => choices(move).map((choice) => move | choice));

/** One more towards a bound. Without a bound there is nothing to count. */
const count = (soFar: number, bound: number): number => (Number.isFinite(bound) ? soFar + 1 : 0);

/**
 * Every legal move of a system with one master, and what each leads to. It is written from chapter 9 alone, and shares
 * nothing with the model, the reference memory or the monitor.
 */
export class LegalSystem {
  readonly #mode: BusMode;
  readonly #pair: Pair;
  readonly #bound: Bound;

  constructor(mode: BusMode, pair: Pair, bound: Bound) {
    this.#mode = mode;
    this.#pair = pair;
    this.#bound = bound;
  }

  /** The transaction that the master must start next: they go in order. */
  nextJob({ jobs }: SystemState): number {
    return jobs.findIndex(({ address }) => address === 'queued');
  }

  /** The master asserts TS in this cycle. */
  start(state: SystemState): void {
    const index = this.nextJob(state);
    const job = state.jobs[index]!;
    state.addressOf = index;
    state.grantDelay = 0;
    job.address = 'open';
    job.data = this.#pair[index]!.direction === 'none' ? 'none' : 'owed';
  }

  abbDue({ addressOf, acknowledged }: SystemState): boolean {
    return addressOf !== NONE && !acknowledged;
  }

  /** DBB goes with the first TA of the last beat, whatever DRTRY does to it (9.4.4). */
  dbbDue({ dataOf, reached }: SystemState): boolean {
    return dataOf !== NONE && reached < this.#pair[dataOf]!.beats.length;
  }

  /** The beat that a TA in this cycle is for. */
  beat({ good, offer }: SystemState): number {
    return offer === 'good' ? good + 1 : good;
  }

  isOver({ address, data }: Progress): boolean {
    return address === 'accepted' && data !== 'owed' && data !== 'running';
  }

  /** The first is the move of a system that puts nothing off, and neither retries nor fails anything. */
  moves(state: SystemState): number[] {
    let moves = cross(this.#aackMoves(state), () => this.#artryMoves(state));
    moves = cross(moves, () => this.#dataMoves(state));
    moves = cross(moves, (move) => this.#grantMoves(this.#bgCounts(state, move), state.grantDelay, [BG]));
    return cross(moves, (move) =>
      this.#grantMoves(this.#dbgCounts(state, move), state.dataGrantDelay, [DBG, DBG | DBWO]),
    );
  }

  /** The state in the cycle after a move, before the master's TS is seen. */
  after(state: SystemState, move: number): SystemState {
    const next = state.copy();
    next.granted = this.#bgCounts(state, move) && (move & BG) !== 0;
    next.keptWaiting = this.#bgCounts(state, move) && !next.granted;
    if (next.keptWaiting) next.grantDelay = count(state.grantDelay, this.#bound.delay);
    next.afterTea = (move & TEA) !== 0;
    next.afterWriteBeat = false;
    next.pushWindow = state.acknowledged && (move & ARTRY) !== 0;
    if (state.retryTime === 'last') next.retryTime = 'over';
    const retried = this.#retriedNow(state, move);
    if (state.dataOf !== NONE) this.#transfer(next, move, retried === state.dataOf);
    if (retried !== NONE) next.jobs[retried]!.data = 'none';
    if (this.#dbgCounts(state, move)) this.#grantData(next, move);
    else if (!next.jobs.some(({ data }) => data === 'owed')) next.dataGrantDelay = 0;
    if (state.addressOf !== NONE) this.#followAddress(next, move);
    return next;
  }

  #aackMoves(state: SystemState): number[] {
    if (!this.abbDue(state) || state.age === 0) return [0];
    return state.age > this.#bound.delay ? [AACK] : [AACK, 0];
  }

  /** From the second cycle after TS, and then through the cycle after AACK (9.3.3). */
  #artryMoves({ addressOf, artryHeld, age, retryTime, jobs }: SystemState): number[] {
    if (artryHeld) return [ARTRY];
    const may = addressOf !== NONE && age >= 2 && retryTime !== 'over';
    return may && jobs[addressOf]!.retries < this.#bound.retries ? [0, ARTRY] : [0];
  }

  #dataMoves(state: SystemState): number[] {
    const { dataOf, offer, taDelay, voids, afterTea, afterWriteBeat } = state;
    // After a write's beat DRTRY does nothing but block the next grant.
    const drtry = offer === 'bad' || offer === 'voided' ? [DRTRY] : afterWriteBeat ? [0, DRTRY] : [0];
    if (dataOf === NONE) return drtry;
    const { beats, direction } = this.#pair[dataOf]!;
    const errors = (...moves: number[]): number[] => (afterTea ? [] : moves);
    if (this.beat(state) === beats.length) return [0, ...errors(TEA)];
    const voidable = direction === 'read' && this.#mode.drtry && (offer === 'good' ? 0 : voids) < this.#bound.voids;
    const choices = [TA, ...errors(TEA, TEA | TA), ...(voidable ? [TA | BAD] : [])];
    return cross(taDelay < this.#bound.delay ? [...choices, 0] : choices, () => drtry);
  }

  #grantMoves(counts: boolean, delayed: number, grants: readonly number[]): readonly number[] {
    if (counts) return delayed < this.#bound.delay ? [...grants, 0] : grants;
    return this.#bound.idleGrants ? [...grants, 0] : grants.slice(-1);
  }

  /** Whether BG would be a qualified grant for a transaction that waits (9.3.1). */
  #bgCounts(state: SystemState, move: number): boolean {
    return this.nextJob(state) !== NONE && !this.abbDue(state) && !(move & ARTRY) && !state.pushWindow;
  }

  /** Whether DBG would be a qualified grant for a data tenure that is owed (9.4.1). */
  #dbgCounts(state: SystemState, move: number): boolean {
    const retried = this.#retriedNow(state, move);
    const owed = state.jobs.some(({ data }, index) => data === 'owed' && index !== retried);
    return owed && !this.dbbDue(state) && !(move & DRTRY);
  }

  /** TEA in or before the cycle of ARTRY wins (9.4.4.3). */
  #retriedNow({ addressOf, dataOf, artryHeld, jobs }: SystemState, move: number): number {
    if (!(move & ARTRY) || artryHeld) return NONE;
    return jobs[addressOf]!.data === 'failed' || (dataOf === addressOf && move & TEA) ? NONE : addressOf;
  }

  #transfer(state: SystemState, move: number, retried: boolean): void {
    const { beats, direction } = this.#pair[state.dataOf]!;
    if (move & TEA || retried) {
      this.#endData(state, move & TEA ? 'failed' : 'none');
      return;
    }
    if (state.offer === 'good') {
      state.good++;
      state.voids = 0;
    }
    state.offer = move & DRTRY && direction === 'read' ? 'voided' : 'none';
    state.taDelay = move & TA ? 0 : count(state.taDelay, this.#bound.delay);
    if (move & TA) this.#offerBeat(state, move);
    if (state.good === beats.length) this.#endData(state, 'done');
  }

  #offerBeat(state: SystemState, move: number): void {
    const { bus, drtry } = this.#mode;
    const { beats, direction } = this.#pair[state.dataOf]!;
    state.reached = state.good + 1;
    if (direction === 'read' && drtry) state.offer = move & BAD ? 'bad' : 'good';
    else state.good++;
    if (move & BAD) state.voids = count(state.voids, this.#bound.voids);
    state.afterWriteBeat = direction === 'write' && drtry;
    if (state.dataOf !== state.addressOf || state.retryTime !== 'open') return;
    if (++state.tas === (bus !== 64 && beats.length > 1 ? 2 : 1)) state.retryTime = drtry ? 'last' : 'over';
  }

  #endData(state: SystemState, outcome: Progress['data']): void {
    state.jobs[state.dataOf]!.data = outcome;
    state.dataOf = NONE;
    state.offer = 'none';
    state.good = state.reached = state.voids = state.taDelay = 0;
  }

  /** In address order, unless DBWO puts a write ahead of a read (9.4.2). */
  #grantData(state: SystemState, move: number): void {
    if (!(move & DBG)) {
      state.dataGrantDelay = count(state.dataGrantDelay, this.#bound.delay);
      return;
    }
    const owed = [0, 1].filter((index) => state.jobs[index]!.data === 'owed');
    const write = move & DBWO ? owed.find((index) => this.#pair[index]!.direction === 'write') : undefined;
    state.dataOf = write ?? owed[0]!;
    state.jobs[state.dataOf]!.data = 'running';
    state.dataGrantDelay = 0;
  }

  #followAddress(state: SystemState, move: number): void {
    const job = state.jobs[state.addressOf]!;
    if (!state.acknowledged) {
      state.acknowledged = (move & AACK) !== 0;
      state.artryHeld = (move & ARTRY) !== 0;
      state.age = state.acknowledged ? 2 : Math.max(Math.min(state.age + 1, 2), count(state.age, this.#bound.delay));
      return;
    }
    const retried = (move & ARTRY) !== 0 && job.data !== 'failed';
    job.address = retried ? 'queued' : 'accepted';
    if (retried) job.retries = count(job.retries, this.#bound.retries);
    state.addressOf = NONE;
    state.age = state.tas = 0;
    state.acknowledged = state.artryHeld = false;
    state.retryTime = 'open';
  }
}
