import { hex } from '../../../model/protocol/hex.js';
import { wordParity } from '../../../model/protocol/parity.js';
import { TT } from '../../../model/protocol/transfer-type.js';
import { AACK, BUS, type BusSignal } from '../../../model/signals/bus-signals.js';
import { ATTRIBUTES, SIZE_PINS } from '../monitor/address-hold.js';
import { HIDDEN } from '../monitor/cast.js';
import type { Monitor } from '../monitor/monitor.js';
import type { Tenure } from '../monitor/tenure.js';
import { type Rule, withParity } from './rule.js';
import { binary, looksUnconnected, pinName, sayNoParity } from './wording.js';

const WITHOUT_ADDRESS: readonly number[] = [TT.sync, TT.eieio, TT.tlbsync];

/** The attributes that matter to a transaction and have no value. */
function unknownAttributes(tenure: Tenure, { setup }: Monitor): BusSignal[] {
  const hasData = tenure.type.data !== 'none';
  const sized = hasData && tenure.type.form !== 'word';
  const isX = (pin: BusSignal): boolean => (tenure.attributes & tenure.attributesUnknown & pin.mask) !== 0;
  // A core has no TSIZ input, so its ports show none for other masters.
  const tsizDue = sized && ((tenure.owners & HIDDEN) === 0 || isX(BUS.tsiz));
  const used = [BUS.tt, BUS.gbl_n, ...(sized ? [BUS.tbst_n] : []), ...(tsizDue ? [BUS.tsiz] : [])];
  if (hasData) used.push(...[BUS.ci_n, BUS.wt_n, BUS.tc].filter(isX));
  return used.filter((pin) => setup.signals.has(pin.name) && !tenure.knows(pin));
}

function describeMove(tenure: Tenure, { address, edge: { wires } }: Monitor): string {
  const moved = address.hold.movedAttributes(tenure);
  const changes = ATTRIBUTES.filter(({ mask }) => mask & moved).map(
    (pin) => `${pinName(pin)} from ${binary(tenure.value(pin), pin.width)} to ${wires.bits(pin)}`,
  );
  return changes.join(', ');
}

function lowRatioCore({ cores }: Monitor): string | undefined {
  for (let index = 0; index < cores.length; index++) {
    const { ratio } = cores[index]!;
    if (ratio !== undefined && ratio > 0 && ratio < 2) return `${cores[index]!.name} runs at ${ratio}:1`;
  }
  return undefined;
}

/** The address, its hold, and AACK. */
export const ADDRESS_RULES: readonly Rule[] = [
  {
    id: 'address-unknown',
    severity: 'error',
    side: 'master',
    section: '9.3.2',
    basis: 'family',
    summary: 'No address bit is x or z at TS, except in sync, eieio and tlbsync, which have no address.',
    needs: ['ts_n', 'a'],
    on: {
      address: (tenure, { edge, cast }) =>
        tenure.addressUnknown !== 0 &&
        !WITHOUT_ADDRESS.includes(tenure.type.code) &&
        `The address of ${tenure.describe(cast)} is ${edge.wires.bits(BUS.a)}; every bit must be 0 or 1 at TS.`,
    },
  },
  {
    id: 'attribute-unknown',
    severity: 'error',
    side: 'master',
    section: '9.3.2.2',
    basis: 'family',
    summary: 'At TS, TT and GBL are known; in a transfer with data so are TBST and TSIZ, and CI, WT and TC are not x.',
    needs: ['ts_n', ['tt', 'tsiz', 'tbst_n', 'gbl_n']],
    on: {
      form(tenure, bus) {
        if ((tenure.attributesUnknown & bus.address.attributePins) === 0) return false;
        const unknown = unknownAttributes(tenure, bus).map((pin) => `${pinName(pin)} is ${bus.edge.wires.bits(pin)}`);
        return (
          unknown.length > 0 &&
          `${unknown.join(' and ')} at the TS of ${tenure.describe(bus.cast)}; a known value is due.`
        );
      },
    },
  },
  {
    id: 'address-parity',
    severity: 'error',
    side: 'master',
    section: '9.3.2.1',
    basis: 'family',
    summary:
      'At TS, AP is the odd parity of each address byte. Only on a bench may a part of yours leave all of AP floating, and then at every TS.',
    needs: ['ts_n', 'a', 'ap'],
    modes: withParity,
    on: {
      address(tenure, { edge, cast, parity, setup }) {
        if (tenure.addressUnknown !== 0) return false;
        const due = wordParity(tenure.address);
        if (tenure.knows(BUS.ap) && tenure.value(BUS.ap) === due) {
          return (
            parity.addressAmiss &&
            `AP is driven in ${tenure.describe(cast)}, but that master left it floating before; parity is due at every TS.`
          );
        }
        const bits = edge.wires.bits(BUS.ap);
        if (bits === 'zzzz' && !parity.addressAmiss) return false;
        const cure = looksUnconnected(bits) ? ` ${sayNoParity('ap', setup)}` : '';
        return `AP is ${bits} in ${tenure.describe(cast)}; odd parity of that address is ${binary(due, 4)}.${cure}`;
      },
    },
  },
  {
    id: 'address-changed',
    severity: 'error',
    side: 'master',
    section: '9.3.2',
    basis: 'family',
    summary: 'The address holds from TS through AACK.',
    needs: ['a', 'aack_n'],
    on: {
      addressMoved(tenure, bus) {
        const { wires } = bus.edge;
        const seen = wires.unknownBits(BUS.a) === 0 ? hex(wires.get(BUS.a)) : wires.bits(BUS.a);
        return (
          bus.address.hold.addressMoved(tenure) &&
          `The address changes to ${seen} in ${tenure.describe(bus.cast)}; it must hold through AACK.`
        );
      },
    },
  },
  {
    id: 'attribute-changed',
    severity: 'error',
    side: 'master',
    section: '9.3.2.2',
    basis: 'family',
    summary: 'TT, AP, TC, CI, WT, GBL and CSE hold from TS through AACK; in a transfer with data so do TBST and TSIZ.',
    needs: ['aack_n', ['tt', 'tsiz', 'tbst_n', 'gbl_n']],
    on: {
      addressMoved: (tenure, bus) =>
        (bus.address.hold.movedAttributes(tenure) & (tenure.type.data === 'none' ? ~SIZE_PINS : -1)) !== 0 &&
        `Attributes change in ${tenure.describe(bus.cast)}: ${describeMove(tenure, bus)}; they must hold through AACK.`,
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
      addressMoved: (tenure, bus) =>
        tenure.type.data === 'none' &&
        (bus.address.hold.movedAttributes(tenure) & SIZE_PINS) !== 0 &&
        `Size pins change in address-only ${tenure.describe(bus.cast)}: ${describeMove(tenure, bus)}; they should hold through AACK.`,
    },
  },
  {
    id: 'aack-with-ts',
    severity: 'error',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary: 'AACK does not come in the cycle of TS.',
    needs: ['ts_n', 'aack_n'],
    on: {
      aack: (tenure, { edge, cast }) =>
        tenure.start === edge.cycle &&
        `AACK is asserted together with the TS of ${tenure.describe(cast)}; it is due in the next cycle at the earliest.`,
    },
  },
  {
    id: 'aack-too-early-for-ratio',
    severity: 'error',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary: 'While core_pll_cfg selects a ratio of 1:1 or 1.5:1, AACK does not come in the cycle after TS.',
    needs: ['ts_n', 'aack_n', 'core_pll_cfg'],
    on: {
      aack(tenure, bus) {
        const reason = tenure.start === bus.edge.cycle - 1 && lowRatioCore(bus);
        if (!reason) return false;
        return `AACK directly follows the TS of ${tenure.describe(bus.cast)}; ${reason}, and needs one cycle more to snoop.`;
      },
    },
  },
  {
    id: 'aack-too-long',
    severity: 'error',
    side: 'slave',
    section: '9.3.3',
    basis: 'family',
    summary: 'AACK lasts one cycle.',
    needs: ['aack_n'],
    on: {
      strayAack: (_, { address: { closing }, edge, cast }) =>
        closing !== undefined &&
        edge.had(AACK) &&
        `AACK is asserted for a second cycle after ${closing.describe(cast)}; it must last one cycle.`,
    },
  },
  {
    id: 'aack-outside-tenure',
    severity: 'error',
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
