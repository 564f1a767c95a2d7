import { resultOf } from '../../../model/bus/raw-queue.js';
import type { BusTransaction } from '../../../model/bus/transaction.js';
import type { BusMode } from '../../../model/protocol/mode.js';
import { dataParity } from '../../../model/protocol/parity.js';
import {
  AACK,
  ABB,
  ARTRY,
  BUS,
  DATA_WORDS,
  DBB,
  DRTRY,
  MASTERS,
  TA,
  TEA,
  TS,
  WORD,
} from '../../../model/signals/bus-signals.js';
import type { Port } from '../../agents/part.js';
import { Bench } from '../../env/bench.js';
import type { LegalSystem } from './legal-system.js';
import { type Pair, wordValue } from './pairs.js';
import { MOVE, NONE, type SystemState } from './system-state.js';

const { br, bg, dbg, dbwo } = MASTERS[0]!;

/** The model did something that the manual forbids. */
export class Misbehaviour extends Error {}

function expectPin(name: string, seen: boolean, due: boolean): void {
  if (seen !== due) throw new Misbehaviour(`${name} is ${seen ? 'asserted' : 'negated'}`);
}

/** The core under exploration: one `G2Core` with the checker on its bus, and no reference part. */
export class Subject {
  readonly bench: Bench;
  readonly #pair: Pair;
  readonly #wide: boolean;
  readonly #transactions: BusTransaction[] = [];
  /** The transactions whose end the core has reported, as a set. */
  #reported = 0;
  /** How often each has been started again in this run. */
  readonly #attempts = [0, 0];
  #port!: Port;

  /** `answer` is called in each cycle, once the core's outputs are on the bus. */
  constructor(mode: BusMode, pair: Pair, answer: () => void) {
    const system = {
      name: 'the explored system',
      clock: (port: Port): void => {
        port.activeWords = 0;
      },
      settle: (port: Port): void => {
        this.#port = port;
        answer();
      },
    };
    this.#pair = pair;
    this.#wide = mode.bus === 64;
    this.bench = new Bench({
      ...mode,
      core: { machineChecks: false },
      dma: false,
      arbiter: false,
      memory: system,
      ram: [],
      history: 0,
      // These warn of legal moves of the system that have no effect.
      grades: { 'tea-with-artry': 'off', 'drtry-after-write': 'off' },
    });
  }

  get ts(): boolean {
    return (this.#port.resolved.control.low & TS) !== 0;
  }

  get finished(): boolean {
    return this.#reported === 0b11 && this.bench.core.idle;
  }

  /** Queues both transactions. */
  begin(): void {
    this.#reported = 0;
    this.#attempts.fill(-1);
    for (let index = 0; index < 2; index++) {
      this.#transactions[index] = this.bench.core.enqueue(this.#pair[index]!.request, () => {
        this.#reported |= 1 << index;
      });
    }
  }

  /** Packs the core's control outputs, and the state of its bus interface and transactions, into five words. */
  view(into: Int32Array): void {
    const { wires, domain } = this.bench.core;
    const { address, data } = domain.bus;
    const owner = (transaction: BusTransaction | undefined): number => this.#transactions.indexOf(transaction!) + 1;
    into[0] = wires.enables.level;
    into[1] = wires.outputs.control.low;
    into[2] =
      this.#reported |
      (owner(address.own) << 2) |
      (owner(data.current) << 4) |
      (owner(data.nextOwed) << 6) |
      (data.slots << 8) |
      (+address.qualifiedRetry << 10) |
      (+address.idle << 11) |
      (+data.idle << 12);
    into[3] = this.#progress(0);
    into[4] = this.#progress(1);
  }

  /** Holds the core's control pins, and what it has reported, to what the manual makes due in this state. */
  judgeControl(state: SystemState, system: LegalSystem): void {
    const bus = this.#port.resolved;
    const control = bus.control.low;
    expectPin('ABB', (control & ABB) !== 0, system.abbDue(state));
    expectPin('DBB', (control & DBB) !== 0, system.dbbDue(state));
    if (this.ts || state.pushWindow) expectPin('BR', bus.asserted(br), false);
    else if (state.keptWaiting) expectPin('BR', bus.asserted(br), true);
    for (const [index, job] of state.jobs.entries()) {
      const reported = (this.#reported & (1 << index)) !== 0;
      if (reported !== system.isOver(job)) {
        throw new Misbehaviour(
          `transaction ${index + 1} is ${reported ? 'reported too soon' : 'over, and not reported'}`,
        );
      }
    }
  }

  /** Call it in every cycle: holds the address and the write data to the transactions that they belong to. */
  judgeBuses(state: SystemState, system: LegalSystem): void {
    const bus = this.#port.resolved;
    const { addressOf, dataOf } = state;
    if (this.ts) this.#attempts[addressOf]!++;
    if (system.abbDue(state) && bus.get(BUS.a) !== this.#pair[addressOf]!.request.address) {
      throw new Misbehaviour(`the address is not that of transaction ${addressOf + 1}`);
    }
    const job = dataOf === NONE ? undefined : this.#pair[dataOf]!;
    if (job?.direction !== 'write') return;
    const first = job.beats[state.good]!;
    for (let half = 0; half < (this.#wide ? 2 : 1); half++) {
      const { level, unknown } = half === 0 ? bus.dh : bus.dl;
      const right = unknown === 0 && level === wordValue(dataOf, first + half, 0);
      if (!right && job.words & (1 << (first + half))) {
        throw new Misbehaviour(`beat ${state.good} of transaction ${dataOf + 1} has the wrong write data`);
      }
    }
  }

  /** Holds both results to the answers that the run has had. */
  judgeResults({ jobs }: SystemState): void {
    for (const [index, { data }] of jobs.entries()) this.#judgeResult(index, data === 'failed', this.#attempts[index]!);
  }

  /** Puts a move of the system on the bus. */
  drive(move: number, state: SystemState, system: LegalSystem): void {
    const port = this.#port;
    const { arbitration, control } = port.driven;
    const pin = (bit: number, mask: number): number => (move & bit ? mask : 0);
    arbitration.unknown = ~(pin(MOVE.bg, bg.mask) | pin(MOVE.dbg, dbg.mask) | pin(MOVE.dbwo, dbwo.mask));
    control.unknown = ~(
      pin(MOVE.aack, AACK) |
      pin(MOVE.artry, ARTRY) |
      pin(MOVE.ta, TA) |
      pin(MOVE.drtry, DRTRY) |
      pin(MOVE.tea, TEA)
    );
    port.activeWords = (1 << WORD.arbitration) | (1 << WORD.control);
    if (move & MOVE.ta && this.#pair[state.dataOf]!.direction === 'read') {
      this.#driveBeat(state, system.beat(state), move & MOVE.badData ? -1 : 0);
    }
  }

  #driveBeat({ dataOf }: SystemState, beat: number, spoil: number): void {
    const port = this.#port;
    const word = this.#pair[dataOf]!.beats[beat]!;
    const dh = wordValue(dataOf, word, this.#attempts[dataOf]!) ^ spoil;
    const dl = this.#wide ? wordValue(dataOf, word + 1, this.#attempts[dataOf]!) ^ spoil : 0;
    port.driven.set(BUS.dh, dh);
    port.driven.set(BUS.dl, dl);
    port.driven.set(BUS.dp, dataParity(dh, dl));
    port.activeWords |= DATA_WORDS;
  }

  /** A transaction's own fields, and which of the words that it has read are right. Nothing, once it has failed. */
  #progress(index: number): number {
    const { state, beats, dataDone, failed, retries, line } = this.#transactions[index]!;
    const { direction, words } = this.#pair[index]!;
    let right = 0;
    for (let word = 0; word < 8 && direction === 'read' && !failed; word++) {
      if (line[word] === wordValue(index, word, retries)) right |= 1 << word;
    }
    const stage = state === 'queued' ? 0 : state === 'started' ? 1 : 2;
    return (right & words) | (stage << 8) | (+dataDone << 10) | (+failed << 11) | (failed ? 0 : beats << 12);
  }

  #judgeResult(index: number, failed: boolean, retries: number): void {
    const transaction = this.#transactions[index]!;
    const name = `transaction ${index + 1}`;
    if (transaction.failed !== failed)
      throw new Misbehaviour(`${name} ${failed ? 'hides its' : 'reports a false'} TEA`);
    if (transaction.retries !== retries) throw new Misbehaviour(`${name} miscounts its retries`);
    const { direction, words } = this.#pair[index]!;
    if (failed || direction !== 'read') return;
    const { data } = resultOf(transaction);
    const seen = new DataView(data.buffer);
    const due = [0, 1, 2, 3, 4, 5, 6, 7].filter((word) => words & (1 << word));
    if (
      data.length !== 4 * due.length ||
      due.some((word, n) => seen.getInt32(4 * n) !== wordValue(index, word, retries))
    ) {
      throw new Misbehaviour(`${name} returns the wrong data`);
    }
  }
}
