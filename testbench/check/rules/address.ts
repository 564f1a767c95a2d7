import { hex } from '../../../model/protocol/hex.js';
import { wordParity } from '../../../model/protocol/parity.js';
import { TT } from '../../../model/protocol/transfer-type.js';
import { AACK, BUS, type BusSignal } from '../../../model/signals/bus-signals.js';
import { ATTRIBUTES, SIZE_PINS } from '../monitor/address-hold.js';
import { HIDDEN } from '../monitor/masters.js';
import { type RuleDefinition, withParity } from './rule.js';
import type { BusView, TransactionView } from './view.js';
import { binary, looksUnconnected, pinName, sayNoParity } from './wording.js';

const WITHOUT_ADDRESS: readonly number[] = [TT.sync, TT.eieio, TT.tlbsync];

/** The attributes that matter to a transaction and have no value. */
function unknownAttributes(txn: TransactionView, { setup }: BusView): BusSignal[] {
  const hasData = txn.type.data !== 'none';
  const sized = hasData && txn.type.form !== 'word';
  const isX = (pin: BusSignal): boolean => (txn.attributes & txn.attributesUnknown & pin.mask) !== 0;
  // A core has no TSIZ input, so its ports show none for other masters.
  const tsizDue = sized && ((txn.owners & HIDDEN) === 0 || isX(BUS.tsiz));
  const used = [BUS.tt, BUS.gbl_n, ...(sized ? [BUS.tbst_n] : []), ...(tsizDue ? [BUS.tsiz] : [])];
  if (hasData) used.push(...[BUS.ci_n, BUS.wt_n, BUS.tc].filter(isX));
  return used.filter((pin) => setup.signals.has(pin.name) && !txn.knows(pin));
}

function describeMove(txn: TransactionView, { hold, edge: { wires } }: BusView): string {
  const moved = hold.movedAttributes(txn);
  const changes = ATTRIBUTES.filter(({ mask }) => mask & moved).map(
    (pin) => `${pinName(pin)} from ${binary(txn.value(pin), pin.width)} to ${wires.bits(pin)}`,
  );
  return changes.join(', ');
}

function lowRatioCore({ cores }: BusView): string | undefined {
  for (let index = 0; index < cores.length; index++) {
    const { ratio } = cores[index]!;
    if (ratio !== undefined && ratio > 0 && ratio < 2) return `${cores[index]!.name} runs at ${ratio}:1`;
  }
  return undefined;
}

/** The address, its hold, and AACK. */
export const ADDRESS_RULES: readonly RuleDefinition[] = [
  {
    id: 'address-unknown',
    side: 'master',
    section: '9.3.2',
    basis: 'family',
    summary: 'No address bit is x or z at TS, except in sync, eieio and tlbsync, which have no address.',
    needs: ['ts_n', 'a'],
    on: {
      address: (txn, { edge, masters }) =>
        txn.addressUnknown !== 0 &&
        !WITHOUT_ADDRESS.includes(txn.type.code) &&
        `The address of ${txn.describe(masters)} is ${edge.wires.bits(BUS.a)}; every bit must be 0 or 1 at TS.`,
    },
  },
  {
    id: 'attribute-unknown',
    side: 'master',
    section: '9.3.2.2',
    basis: 'family',
    summary: 'At TS, TT and GBL are known; in a transfer with data so are TBST and TSIZ, and CI, WT and TC are not x.',
    needs: ['ts_n', ['tt', 'tsiz', 'tbst_n', 'gbl_n']],
    on: {
      form(txn, bus) {
        if ((txn.attributesUnknown & bus.hold.attributePins) === 0) return false;
        const unknown = unknownAttributes(txn, bus).map((pin) => `${pinName(pin)} is ${bus.edge.wires.bits(pin)}`);
        return (
          unknown.length > 0 &&
          `${unknown.join(' and ')} at the TS of ${txn.describe(bus.masters)}; a known value is due.`
        );
      },
    },
  },
  {
    id: 'address-parity',
    side: 'master',
    section: '9.3.2.1',
    basis: 'family',
    summary:
      'At TS, AP is the odd parity of each address byte. Only on a bench may a part of yours leave all of AP floating, and then at every TS.',
    needs: ['ts_n', 'a', 'ap'],
    modes: withParity,
    on: {
      address(txn, { edge, masters, parity, setup }) {
        if (txn.addressUnknown !== 0) return false;
        const due = wordParity(txn.address);
        if (txn.knows(BUS.ap) && txn.value(BUS.ap) === due) {
          return (
            parity.addressFault &&
            `AP is driven in ${txn.describe(masters)}, but that master left it floating before; parity is due at every TS.`
          );
        }
        const bits = edge.wires.bits(BUS.ap);
        if (bits === 'zzzz' && !parity.addressFault) return false;
        const cure = looksUnconnected(bits) ? ` ${sayNoParity('ap', setup)}` : '';
        return `AP is ${bits} in ${txn.describe(masters)}; odd parity of that address is ${binary(due, 4)}.${cure}`;
      },
    },
  },
  {
    id: 'address-changed',
    side: 'master',
    section: '9.3.2',
    basis: 'family',
    summary: 'The address holds from TS through AACK.',
    needs: ['a', 'aack_n'],
    on: {
      addressMoved(txn, bus) {
        const { wires } = bus.edge;
        const seen = wires.unknownBits(BUS.a) === 0 ? hex(wires.get(BUS.a)) : wires.bits(BUS.a);
        return (
          bus.hold.addressMoved(txn) &&
          `The address changes to ${seen} in ${txn.describe(bus.masters)}; it must hold through AACK.`
        );
      },
    },
  },
  {
    id: 'attribute-changed',
    side: 'master',
    section: '9.3.2.2',
    basis: 'family',
    summary: 'TT, AP, TC, CI, WT, GBL and CSE hold from TS through AACK; in a transfer with data so do TBST and TSIZ.',
    needs: ['aack_n', ['tt', 'tsiz', 'tbst_n', 'gbl_n']],
    on: {
      addressMoved: (txn, bus) =>
        (bus.hold.movedAttributes(txn) & (txn.type.data === 'none' ? ~SIZE_PINS : -1)) !== 0 &&
        `Attributes change in ${txn.describe(bus.masters)}: ${describeMove(txn, bus)}; they must hold through AACK.`,
    },
  },
  {
    id: 'address-only-size-changed',
    severity: 'warning',
    side: 'master',
    section: '9.3.2.2',
    basis: 'family',
    summary: 'TBST and TSIZ hold through AACK in an address-only tenure too, though they describe no data.',
    needs: ['aack_n', 'tt', ['tsiz', 'tbst_n']],
    on: {
      addressMoved: (txn, bus) =>
        txn.type.data === 'none' &&
        (bus.hold.movedAttributes(txn) & SIZE_PINS) !== 0 &&
        `Size pins change in address-only ${txn.describe(bus.masters)}: ${describeMove(txn, bus)}; they should hold through AACK.`,
    },
  },
  {
    id: 'aack-with-ts',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary: 'AACK does not come in the cycle of TS.',
    needs: ['ts_n', 'aack_n'],
    on: {
      aack: (txn, { edge, masters }) =>
        txn.start === edge.cycle &&
        `AACK is asserted together with the TS of ${txn.describe(masters)}; it is due in the next cycle at the earliest.`,
    },
  },
  {
    id: 'aack-too-early-for-ratio',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary: 'While core_pll_cfg selects a ratio of 1:1 or 1.5:1, AACK does not come in the cycle after TS.',
    needs: ['ts_n', 'aack_n', 'core_pll_cfg'],
    on: {
      aack(txn, bus) {
        const reason = txn.start === bus.edge.cycle - 1 && lowRatioCore(bus);
        if (!reason) return false;
        return `AACK directly follows the TS of ${txn.describe(bus.masters)}; ${reason}, and needs one cycle more to snoop.`;
      },
    },
  },
  {
    id: 'aack-too-long',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary: 'AACK lasts one cycle.',
    needs: ['aack_n'],
    on: {
      strayAack: (_, { address: { closing }, edge, masters }) =>
        closing !== undefined &&
        edge.had(AACK) &&
        `AACK is asserted for a second cycle after ${closing.describe(masters)}; it must last one cycle.`,
    },
  },
  {
    id: 'aack-outside-tenure',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary: 'AACK comes only while an address tenure waits for it.',
    needs: ['ts_n', 'aack_n'],
    on: {
      strayAack: (_, { address: { closing } }) =>
        closing === undefined && 'AACK is asserted while no address tenure is open; it is due once after each TS.',
    },
  },
];
