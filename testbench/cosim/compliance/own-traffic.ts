import { InputError } from '../../../waves/files/input-error.js';
import type { Report, Transaction } from '../../check/results.js';
import type { DesignUnderTest } from './design.js';

/** Whether the design took part in any transaction that completed. A run in which it did not has checked nothing. */
export class OwnTraffic {
  /** Those that it ran as a master. */
  completed = 0;
  readonly #rtl: DesignUnderTest;

  constructor(rtl: DesignUnderTest) {
    this.#rtl = rtl;
  }

  note({ master, outcome }: Transaction): void {
    const own = master !== undefined && master === this.#rtl.plan.ownMaster?.number;
    if (own && (outcome === 'ok' || outcome === 'error')) this.completed++;
  }

  /** Throws an `InputError` in place of a pass that was not earned. */
  requireCompleted({ ok, transactions }: Report): void {
    const { top, roles } = this.#rtl;
    if (!ok) return;
    if (roles.describe() === 'master' && this.completed === 0) {
      throw new InputError(
        `${top} is a master but started no transaction that completed, so nothing of it was checked. ` +
          'If an input starts it, set that with --tie NAME=VALUE, or drive it from a test.',
      );
    }
    if (transactions.ok + transactions.error > 0) return;
    throw new InputError(
      `No transaction completed, so nothing of ${top} was checked. Give it steps that reach the bus, such as a load.`,
    );
  }
}
