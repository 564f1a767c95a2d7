import type { BusMode } from '../../model/protocol/mode.js';
import { dataParity, dataParityPins } from '../../model/protocol/parity.js';
import { beatWord } from '../../model/protocol/size.js';
import { type BusWires, DBDIS, DRTRY, TA, TEA } from '../../model/signals/bus-signals.js';
import type { TrackedTransaction } from './bus-tracker.js';
import type { DeviceDecoder } from './devices/device-decoder.js';
import type { Plan } from './plan.js';
import type { Random } from './random.js';
import type { MemoryChances } from './responder.js';
import { lineIndex } from './storage.js';
import type { WriteOrder } from './write-order.js';

/** Plays the slave's side of one data tenure after another, as each one's plan says. */
export class DataSlave {
  /** Read data was put on the wires for the next cycle. */
  drivesData = false;

  private readonly mode: BusMode;
  private readonly writes: WriteOrder;
  private readonly chances: MemoryChances;
  private readonly random: Random;
  private readonly devices: DeviceDecoder | undefined;
  #transaction: TrackedTransaction | undefined;
  /** A read's data, and where its line starts in that. */
  #words: ArrayLike<number> | undefined;
  #firstWord = 0;
  /** The beat to drive next. */
  #beat = 0;
  #wait = 0;
  #voidsLeft = 0;
  /** The latest beat was bad, so DRTRY is asserted through the next one. */
  #voided = false;
  #dbdisLeft = 0;
  #teaDue = false;
  #lastTea = -1;

  constructor(
    mode: BusMode,
    writes: WriteOrder,
    chances: MemoryChances,
    random: Random,
    devices: DeviceDecoder | undefined,
  ) {
    this.devices = devices;
    this.mode = mode;
    this.writes = writes;
    this.chances = chances;
    this.random = random;
  }

  /** Returns the control signals to assert in `cycle`, and puts read data on `drive`. */
  clock(transaction: TrackedTransaction, plan: Plan, cycle: number, drive: BusWires): number {
    if (transaction !== this.#transaction) this.#begin(transaction, plan);
    const held = (this.#voided === true ? DRTRY : 0) | (this.#dbdisLeft-- > 0 ? DBDIS : 0);
    if (this.#teaDue === true) return this.#tea(cycle, held);
    if (this.#beat === transaction.beatCount || this.#wait-- > 0 || cycle < plan.dataFrom) return held;
    // The master's data is off the bus until the second cycle after DBDIS.
    if (plan.dbdis > 0 && this.#dbdisLeft >= -1) return held;
    const teaBeat = plan.tea !== undefined && this.#beat === plan.teaBeat;
    if (teaBeat && (plan.tea === 'beat' || (plan.tea === 'in-drtry' && this.#voided === true)))
      return this.#tea(cycle, held);

    this.#voided = this.#voidsLeft > 0 && this.#beat === plan.drtryBeat;
    if (transaction.type.data === 'read') this.#driveData(transaction, plan, drive);
    if (this.#voided === true) {
      this.#voidsLeft--;
      this.#wait = plan.drtryHold;
    } else {
      this.#teaDue = teaBeat;
      this.#wait = this.#waitStates(plan, ++this.#beat);
    }
    return held | TA;
  }

  #begin(transaction: TrackedTransaction, plan: Plan): void {
    this.#transaction = transaction;
    this.#firstWord = plan.ofDevice ? 0 : lineIndex(transaction.address);
    this.#words =
      transaction.type.data === 'read' && !plan.ofDevice && !(plan.tea === 'beat' && plan.teaBeat === 0)
        ? this.writes.pageFor(transaction)
        : undefined;
    this.#beat = 0;
    this.#wait = this.#waitStates(plan, 0);
    this.#voidsLeft = plan.drtry;
    this.#dbdisLeft = plan.dbdis;
    this.#voided = this.#teaDue = false;
  }

  #waitStates({ waitStates, random }: Plan, beat: number): number {
    const planned = typeof waitStates === 'number' ? waitStates : (waitStates[beat] ?? 0);
    return random ? planned + this.random.delay(this.chances.waitStates, this.chances.maxDelay) : planned;
  }

  /** TEA lasts one cycle, so two tenures' errors may not touch. */
  #tea(cycle: number, held: number): number {
    if (this.#lastTea === cycle - 1) return held;
    this.#lastTea = cycle;
    return held | TEA;
  }

  #driveData(transaction: TrackedTransaction, plan: Plan, drive: BusWires): void {
    const { bus } = this.mode;
    this.#words ??= this.devices!.read(transaction);
    const index = this.#firstWord + beatWord(transaction.address, transaction.size, this.#beat, bus);
    // A beat that DRTRY will void is wrong in every bit, so that a master that keeps it is detected.
    const invert = this.#voided ? -1 : 0;
    const dh = this.#words[index]! ^ invert;
    const dl = bus === 64 ? this.#words[index + 1]! ^ invert : 0;
    const parityPins = dataParityPins(bus);
    drive.dh.set(dh, 0);
    drive.dl.set(dl, bus === 64 ? 0 : -1);
    drive.dp.set((dataParity(dh, dl) ^ (this.#beat === plan.badParityBeat ? 0xff : 0)) & parityPins, ~parityPins);
    this.drivesData = true;
  }
}
