import { HRESET, MASTER_SHIFT, TS } from '../../../model/signals/bus-signals.js';
import type { Contention } from '../sample.js';
import { CONTROL_PINS } from './edge.js';
import type { Shared } from './shared.js';

type Needs = Pick<Shared, 'setup' | 'masters' | 'edge' | 'events' | 'address' | 'recovery'>;

/** Notices when a control pin becomes x, or a wire gets two drivers. */
export class UnknownValues {
  /** A simulation's pins are x until its logic first drives them: until a reset ends or a TS comes, they may stay so. */
  #poweringUp: boolean;
  #contended: readonly string[] = [];
  #unknownControls = 0;
  #unknownGrants = 0;
  private readonly grantPins: number;
  private readonly shared: Needs;

  constructor(shared: Needs) {
    const { br, bg, dbg, dbwo } = shared.masters.shows;
    this.shared = shared;
    this.#poweringUp = shared.setup.partial;
    this.grantPins =
      (br << MASTER_SHIFT.br) | (bg << MASTER_SHIFT.bg) | (dbg << MASTER_SHIFT.dbg) | (dbwo << MASTER_SHIFT.dbwo);
  }

  /** Whether reset itself has not been driven yet. */
  get beforePower(): boolean {
    return this.#poweringUp && this.#resetUndriven();
  }

  leaveReset(wasAsserted: boolean): void {
    if (wasAsserted) this.#poweringUp = false;
    this.#unknownControls = this.#unknownGrants = this.#poweringUp ? -1 : 0;
  }

  clock(contention: readonly Contention[]): void {
    const { control, arbitration } = this.shared.edge.wires;
    if (contention.length > 0 || this.#contended.length > 0) this.#followContention(contention);
    const controls = control.level & control.unknown & CONTROL_PINS;
    const grants = arbitration.level & arbitration.unknown & this.grantPins;
    if (this.#poweringUp) this.#powerUp();
    if ((controls | grants) !== 0)
      this.#followUnknowns(controls & ~this.#unknownControls, grants & ~this.#unknownGrants);
    this.#unknownControls = controls;
    this.#unknownGrants = grants;
  }

  #resetUndriven(): boolean {
    const { edge, recovery } = this.shared;
    const { level, unknown } = edge.wires.control;
    return (level & unknown & HRESET) !== 0 && (edge.first || recovery.phase === 'reset') && !edge.has(TS);
  }

  #powerUp(): void {
    const { edge } = this.shared;
    if (edge.first) this.#unknownControls = this.#unknownGrants = -1;
    if (!edge.has(TS)) return;
    this.#poweringUp = false;
    this.#unknownControls = this.#unknownGrants = 0;
  }

  #followContention(contention: readonly Contention[]): void {
    const { edge, events, address, recovery } = this.shared;
    const fresh = contention.filter(({ signal }) => !this.#contended.includes(signal));
    this.#contended = contention.map(({ signal }) => signal);
    // Two drivers are the usual sequel of a fault that has just been reported.
    const sequel = edge.cycle <= recovery.lastErrorAt + 2 || recovery.dataResyncing || address.current?.addressSpoiled;
    if (fresh.length > 0 && !sequel) events.contention.emit(fresh);
    if (contention.length > 0) recovery.prolongMask();
  }

  /** Takes the bits that were not x in the cycle before. */
  #followUnknowns(controls: number, grants: number): void {
    const { events, recovery } = this.shared;
    if ((controls | grants) !== 0) {
      events.unknownControls.emit({ controls, grants });
      recovery.afterUnknown(controls, grants);
    } else if (recovery.masked) {
      recovery.prolongMask();
    }
  }
}
