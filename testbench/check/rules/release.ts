import { CORE } from '../../../model/signals/core-signals.js';
import type { Side } from '../results.js';
import type { RuleDefinition } from './rule.js';
import type { BusView } from './view.js';

/** A core whose enable is at fault has a rule of its own. */
function byCore(enable: 'core_a_oe' | 'core_d_oe', { cores }: BusView): boolean {
  return cores.some(({ wires }) => wires.asserted(CORE[enable]));
}

/** The pins do not name a driver. It is the design, or else whoever has just had the bus or is about to have it. */
function dataDriver({ setup, data, release, edge, outstanding, masters }: BusView): Side {
  const suspects = setup.design?.sides.filter((side) => side === 'master' || side === 'slave') ?? [];
  if (suspects.length === 1) return suspects[0]!;
  const txn = release.data.busyAt === edge.cycle - 1 ? data.previous : outstanding.oldestOwed(masters.all);
  if (!txn?.isWrite) return txn?.isRead ? 'slave' : 'system';
  return masters.allG2(txn.owners) ? 'slave' : 'master';
}

/** Buses that are driven between tenures. That does harm only when it meets another driver, which is `contention`. */
export const RELEASE_RULES: readonly RuleDefinition[] = [
  {
    id: 'address-bus-driven',
    severity: 'warning',
    side: 'master',
    section: '9.3.2',
    basis: 'family',
    summary:
      'An address bus that has been seen to float between tenures is driven only from TS through AACK, or under ABB.',
    needs: ['a', 'ts_n', 'aack_n'],
    on: {
      addressDriven(_, bus) {
        if (byCore('core_a_oe', bus)) return false;
        const { previous } = bus.address;
        return previous?.aackAt === bus.edge.cycle - 1
          ? `The address bus is still driven after the AACK of ${previous.describe(bus.masters)}; it is due to float in this cycle.`
          : 'The address bus is driven with no address tenure; it is due to float until TS, since another master may take it.';
      },
    },
  },
  {
    id: 'data-bus-driven',
    severity: 'warning',
    side: 'slave',
    section: '9.4.3',
    basis: 'family',
    summary:
      'A data bus that has been seen to float between tenures is driven only under DBB, TA, DRTRY or TEA, or within two cycles of an ARTRY that cancels data.',
    needs: ['dh', ['dbb_n', 'dbb'], 'ta_n'],
    on: {
      dataDriven(_, bus) {
        if (byCore('core_d_oe', bus)) return false;
        const { previous } = bus.data;
        const text =
          previous && bus.release.data.busyAt === bus.edge.cycle - 1
            ? `The data bus is still driven after the data tenure of ${previous.describe(bus.masters)}; it is due to float in this cycle.`
            : 'The data bus is driven with no data tenure; it is due to float until DBB, since a write may begin on it.';
        return { text, side: dataDriver(bus) };
      },
    },
  },
];
