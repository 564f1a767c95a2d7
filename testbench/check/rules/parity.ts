import { dataParity, wordParity } from '../../../model/protocol/parity.js';
import { APE, BUS, DPE } from '../../../model/signals/bus-signals.js';
import { reverseBits } from '../../../model/signals/wires.js';
import { Beat, capture } from '../monitor/beat.js';
import { type RuleDefinition, withParity } from './rule.js';
import type { BeatView, BusView } from './view.js';
import { binary, describeBeat, lanesText, looksUnconnected, sayNoParity } from './wording.js';

/** DP has lane 0 in its highest bit. */
function lanesOf(dp: number): number {
  return reverseBits(dp, 8);
}

function badParityLanes(beat: BeatView, { setup, masters, parity }: BusView): number {
  const onBus = setup.mode.bus === 64 ? 0xff : 0x0f;
  const floating = lanesOf(beat.dpUnknown & ~beat.dp);
  const ownWrite = beat.txn.isWrite && masters.allG2(beat.txn.owners);
  if ((floating & onBus) === onBus && !parity.dataFault) return 0;
  const unknown = lanesOf(beat.dpUnknown);
  const wrong = lanesOf(dataParity(beat.dh, beat.dl) ^ beat.dp) & ~unknown;
  // Lanes that a write leaves out matter to no slave; a reading core checks them all.
  const judged = beat.txn.isRead || ownWrite ? onBus : beat.lanes;
  const mustBeDriven = setup.partial || setup.design !== undefined ? floating & judged : 0;
  return ((wrong & judged) | (unknown & beat.lanes) | mustBeDriven) & ~beat.unknownLanes;
}

/** The bits of DP that the bus uses, in `01xz`. */
function parityBits({ dp, dpUnknown }: BeatView, width: number): string {
  const bit = (n: number): string => '01zx'[((dp >> (7 - n)) & 1) | (((dpUnknown >> (7 - n)) & 1) << 1)]!;
  return Array.from({ length: width }, (_, n) => bit(n)).join('');
}

function parityFault(beat: BeatView, bus: BusView): string | false {
  const width = bus.setup.mode.bus === 64 ? 8 : 4;
  const lanes = badParityLanes(beat, bus);
  if (lanes === 0 && !bus.parity.dataFault) return false;
  const where = describeBeat(beat, bus);
  if (lanes === 0)
    return `DP is driven in ${where}, but its driver left it floating before; parity is due in every beat.`;
  const bits = parityBits(beat, width);
  const verb = (lanes & ~lanesOf(beat.dpUnknown & ~beat.dp)) === 0 ? 'floats' : 'is wrong';
  const due = binary(dataParity(beat.dh, beat.dl), 8).slice(0, width);
  const lapse = verb === 'floats' && beat.txn.isRead && bus.parity.readsHaveParity;
  const cure = looksUnconnected(bits) && !lapse ? ` ${sayNoParity('dp', bus.setup)}` : '';
  return `DP ${verb} on ${lanesText(lanes)} in ${where}; odd parity of that data is ${due}.${cure}`;
}

/** Whether the cycle two before this one could have made a snooper assert APE. */
function addressErrorDue({ history, setup }: BusView): boolean {
  if (history.length < 3) return setup.partial;
  const then = history.recall(2);
  if (!then.asserted(BUS.ts_n) || (setup.signals.has('gbl_n') && !then.asserted(BUS.gbl_n))) return false;
  return (then.unknownBits(BUS.a) | then.unknownBits(BUS.ap)) !== 0 || wordParity(then.get(BUS.a)) !== then.get(BUS.ap);
}

function dataErrorDue({ history, setup, data, edge }: BusView): boolean {
  if (history.length < 3) return setup.partial;
  const then = history.recall(2);
  if (!then.asserted(BUS.ta_n) || (setup.mode.drtry && history.recall(1).asserted(BUS.drtry_n))) return false;
  const txn = [data.transfer.txn, data.previous].find((candidate) => candidate && candidate.dataAt <= edge.cycle - 2);
  if (txn?.isWrite && !txn.guessed) return false;
  const beat = new Beat();
  capture(beat, then);
  const unknown = beat.unknownLanes | lanesOf(then.dp.unknown & 0xff);
  return ((lanesOf(dataParity(beat.dh, beat.dl) ^ beat.dp) | unknown) & (setup.mode.bus === 64 ? 0xff : 0x0f)) !== 0;
}

/** Data parity, the parity error pins, and their absence with reduced pinout. */
export const PARITY_RULES: readonly RuleDefinition[] = [
  {
    id: 'data-parity',
    side: 'slave',
    section: '9.4.3',
    basis: 'family',
    summary:
      "DP is the odd parity of each data byte in a beat that stands: on every lane of the bus in a read or a G2's write, and on the selected lanes in other writes. Only on a bench may a part of yours leave all of DP floating, and then in every beat.",
    needs: ['dp', 'dh', 'ta_n'],
    modes: withParity,
    on: {
      oddBeat(beat, bus) {
        const text = !(beat.disabled && !beat.txn.isRead) && parityFault(beat, bus);
        return text !== false && beat.txn.isWrite ? { text, side: 'master' } : text;
      },
    },
  },
  {
    id: 'ape-without-error',
    side: 'snooper',
    section: '8.3.3.3',
    basis: 'family',
    summary: 'APE is asserted only in the second cycle after a TS with GBL and bad address parity.',
    needs: ['ape_n', 'ts_n'],
    modes: withParity,
    on: {
      parityReport: (_, bus) =>
        bus.edge.has(APE) &&
        !addressErrorDue(bus) &&
        !bus.history.steady(BUS.ape_n, 3) &&
        'APE is asserted, but the cycle two before this had no global TS with bad parity; APE is due only then, for one cycle.',
    },
  },
  {
    id: 'dpe-without-error',
    side: 'master',
    section: '8.3.7.3',
    basis: 'family',
    summary:
      'DPE is asserted only in the second cycle after the TA of a read beat that had bad parity and that DRTRY did not void.',
    needs: ['dpe_n', 'ta_n'],
    modes: withParity,
    on: {
      parityReport: (_, bus) =>
        bus.edge.has(DPE) &&
        !dataErrorDue(bus) &&
        !bus.history.steady(BUS.dpe_n, 3) &&
        'DPE is asserted, but the cycle two before this had no valid read beat with bad parity; DPE is due only then, for one cycle.',
    },
  },
  {
    id: 'parity-error-with-reduced-pinout',
    side: 'master',
    section: '9.6.3',
    basis: 'family',
    summary: 'With reduced pinout, APE and DPE are never asserted.',
    needs: [['ape_n', 'dpe_n']],
    modes: (mode) => !withParity(mode),
    on: {
      parityReport: (_, { edge }) =>
        edge.rose(APE | DPE) &&
        `${edge.rose(APE) ? 'APE' : 'DPE'} is asserted with reduced pinout, in which no parity is checked; it must float.`,
    },
  },
  {
    id: 'g2-parity-with-reduced-pinout',
    side: 'master',
    section: '9.6.3',
    basis: 'family',
    summary: "With reduced pinout, no bit of AP is high at the G2's TS, and no bit of DP[0:3] at the TA of its write.",
    needs: ['g2', ['ap', 'dp']],
    modes: (mode) => !withParity(mode),
    on: {
      address: (txn, { masters }) =>
        (txn.attributes & ~txn.attributesUnknown & BUS.ap.mask) !== 0 &&
        masters.allG2(txn.owners) &&
        `AP is ${binary(txn.value(BUS.ap), 4)} in ${txn.describe(masters)}; with reduced pinout the G2 drives it low.`,
      oddBeat: (beat, bus) =>
        (beat.dp & ~beat.dpUnknown & 0xf0) !== 0 &&
        beat.txn.isWrite &&
        !(beat.disabled || beat.txn.guessed) &&
        bus.masters.allG2(beat.txn.owners) &&
        `DP is ${binary(beat.dp, 8)} in ${describeBeat(beat, bus)}; with reduced pinout the G2 drives it low.`,
    },
  },
];
