import { AACK, ABB, ARTRY, DBB, DRTRY, HRESET, MASTER_SHIFT, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import type { Contention } from '../sample.js';
import { CONTROL_PINS, NEVER } from './edge.js';
import type { Monitor } from './monitor.js';

const NO_CONTENTION: readonly Contention[] = [];
const LONGEST_MUDDLE = 8;
const DATA_CONTROLS = DBB | TA | DRTRY | TEA | HRESET;
const ADDRESS_CONTROLS = TS | ABB | AACK | ARTRY | HRESET;

/** Watches for wires that have no clear value, x and contention, and limits the harm to one report. */
export class Clarity {
  /** Through this cycle, other faults are the consequence of one that has been reported. */
  muddledUntil = NEVER;
  /** What has just gone wrong, while the rules are told. */
  newContention: readonly Contention[] = NO_CONTENTION;
  newUnknownControls = 0;
  newUnknownGrants = 0;
  /** A simulation's pins are x until its logic first drives them: until a reset ends or a TS comes, they may stay so. */
  #poweringUp: boolean;
  #contended: readonly string[] = [];
  #unknownControls = 0;
  #unknownGrants = 0;
  readonly #grantPins: number;
  readonly #bus: Monitor;

  constructor(bus: Monitor) {
    const { br, bg, dbg, dbwo } = bus.cast.shows;
    this.#bus = bus;
    this.#poweringUp = bus.setup.partial;
    this.#grantPins =
      (br << MASTER_SHIFT.br) | (bg << MASTER_SHIFT.bg) | (dbg << MASTER_SHIFT.dbg) | (dbwo << MASTER_SHIFT.dbwo);
  }

  /** Whether reset itself has not been driven yet. */
  get beforePower(): boolean {
    return this.#poweringUp && this.#resetUndriven();
  }

  #resetUndriven(): boolean {
    const { edge, inReset } = this.#bus;
    const { level, unknown } = edge.wires.control;
    return (level & unknown & HRESET) !== 0 && (edge.first || inReset) && !edge.has(TS);
  }

  leaveReset(wasAsserted: boolean): void {
    if (wasAsserted) this.#poweringUp = false;
    this.#unknownControls = this.#unknownGrants = this.#poweringUp ? -1 : 0;
  }

  clock(contention: readonly Contention[]): void {
    const { edge } = this.#bus;
    const { control, arbitration } = edge.wires;
    if (contention.length > 0 || this.#contended.length > 0) this.#followContention(contention);
    const controls = control.level & control.unknown & CONTROL_PINS;
    const grants = arbitration.level & arbitration.unknown & this.#grantPins;
    if (this.#poweringUp) this.#powerUp();
    if ((controls | grants) !== 0)
      this.#followUnknowns(controls & ~this.#unknownControls, grants & ~this.#unknownGrants);
    this.#unknownControls = controls;
    this.#unknownGrants = grants;
  }

  #powerUp(): void {
    const { edge } = this.#bus;
    if (edge.first) this.#unknownControls = this.#unknownGrants = -1;
    if (!edge.has(TS)) return;
    this.#poweringUp = false;
    this.#unknownControls = this.#unknownGrants = 0;
  }

  #followContention(contention: readonly Contention[]): void {
    const { edge, events, lastFaultAt, data, address } = this.#bus;
    const fresh = contention.filter(({ signal }) => !this.#contended.includes(signal));
    this.#contended = contention.map(({ signal }) => signal);
    // Two drivers are the usual sequel of a fault that has just been reported.
    const sequel = edge.cycle <= lastFaultAt + 2 || data.shaken || address.current?.addressSpoiled;
    if (fresh.length > 0 && !sequel) {
      this.newContention = fresh;
      events.muddle.emit(undefined);
      this.newContention = NO_CONTENTION;
    }
    if (contention.length > 0) this.#prolong();
  }

  /** A wire that stays unclear must not hide every later fault. */
  #prolong(): void {
    const { edge, lastFaultAt } = this.#bus;
    if (edge.cycle <= lastFaultAt + LONGEST_MUDDLE) this.muddledUntil = edge.cycle + 1;
  }

  /** An x may have been either level, so what it touches is no longer known. */
  #followUnknowns(controls: number, grants: number): void {
    const { edge, events, address, data, footing, cast } = this.#bus;
    if ((controls | grants) === 0) {
      if (this.muddledUntil >= edge.cycle) this.#prolong();
      return;
    }
    this.newUnknownControls = controls;
    this.newUnknownGrants = grants;
    events.muddle.emit(undefined);
    this.newUnknownControls = this.newUnknownGrants = 0;
    this.muddledUntil = edge.cycle + 1;
    if (controls & ADDRESS_CONTROLS) address.loseTrack();
    if (controls & DATA_CONTROLS || grants >>> MASTER_SHIFT.dbg) data.shake();
    if (controls & (ADDRESS_CONTROLS | DATA_CONTROLS)) footing.lose(cast.all);
  }
}
