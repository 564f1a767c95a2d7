import { hex } from '../../../model/protocol/hex.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import { lowestBit } from '../../../model/signals/wires.js';
import { lineMismatch } from '../memory/mismatch.js';
import { NEVER } from '../monitor/edge.js';
import type { Side } from '../results.js';
import { narrow, type RuleDefinition } from './rule.js';
import type { BeatView, BusView, TransactionView } from './view.js';
import { binary, describeBeat, lanesText } from './wording.js';

/** Lanes that carry the transfer, are in the source, and have x or z. */
function unknownLanes(beat: BeatView, { setup: { signals } }: BusView): number {
  const unknown = beat.unknownLanes & beat.lanes;
  if (unknown === 0 || beat.txn.guessed) return 0;
  return unknown & ((signals.has('dh') ? 0x0f : 0) | (signals.has('dl') ? 0xf0 : 0));
}

/** A write-back of the same line by another master, whose address came first and whose data has not. */
function passedWriteBack(read: TransactionView, { outstanding }: BusView): TransactionView | undefined {
  return outstanding.open.find(
    (write) =>
      write.id < read.id &&
      write.isWriteBack &&
      write.dataOpen &&
      write.dataAt === NEVER &&
      !write.guessed &&
      write.sharesLineWith(read),
  );
}

/** A slave that counted on a grant which was not taken serves the wrong transaction in the next data tenure. */
function blameDecliner(text: string, { txn }: BeatView, { data, masters }: BusView): { text: string; side?: Side } {
  const { declined, declinesAreSafe } = data.grant;
  if (!declined || declinesAreSafe || declined.declinedAt > txn.dataAt) return { text };
  const cause = `${masters.name(declined.owners)} let a qualified DBG go by in cycle ${declined.declinedAt}, and the slave seems to serve its transaction ${declined.id} here.`;
  return { text: `${cause} ${text[0]!.toUpperCase()}${text.slice(1)}`, side: 'master' };
}

/** What the data bus carries. */
export const DATA_RULES: readonly RuleDefinition[] = [
  {
    id: 'write-data-unknown',
    side: 'master',
    section: '9.4.3',
    basis: 'family',
    summary:
      "At a write's TA, no lane that the transfer selects is x or z, unless DBDIS was asserted in the cycle before.",
    needs: ['dh', 'a', 'tt', 'ta_n'],
    on: {
      oddBeat(beat, bus) {
        const lanes = beat.txn.isWrite && !beat.disabled ? unknownLanes(beat, bus) : 0;
        if (lanes === 0) return false;
        const text = `There is x or z on ${lanesText(lanes)} in ${describeBeat(beat, bus)}; write data is due with TA.`;
        return blameDecliner(text, beat, bus);
      },
    },
  },
  {
    id: 'read-data-unknown',
    side: 'slave',
    section: '9.4.3',
    basis: 'g2',
    summary:
      'In a read beat that DRTRY, TEA and ARTRY let stand, no selected lane is x or z, except for bytes of a memory region that were never written.',
    needs: ['dh', 'a', 'tt', 'ta_n'],
    on: {
      oddBeat(beat, bus) {
        const unknown = beat.txn.isRead ? unknownLanes(beat, bus) : 0;
        const lanes = unknown && unknown & ~(bus.memory.unwrittenBytes(beat.txn) >>> beat.offset);
        if (lanes === 0) return false;
        const text = `There is x or z on ${lanesText(lanes)} in ${describeBeat(beat, bus)}; read data is due with TA.`;
        return { ...blameDecliner(text, beat, bus), address: beat.txn.address };
      },
    },
  },
  {
    id: 'write-data-changed',
    side: 'master',
    section: '9.4.3',
    basis: 'family',
    summary:
      "A write beat's selected lanes hold from the start of the beat until its TA, except in cycles that follow DBDIS.",
    needs: ['dh', 'a', 'tt', ['dbb_n', 'dbb']],
    on: {
      writeDataMoved: ({ txn, index, lanes }, { masters }) =>
        `Write data changes on ${lanesText(lanes)} in beat ${index} of ${txn.describe(masters)}; it must hold until TA.`,
    },
  },
  {
    id: 'g2-unused-lanes',
    side: 'master',
    section: '9.6.1',
    basis: 'family',
    summary: "At the TA of a G2's write on a 32-bit bus, no bit of DL or DP[4:7] is high.",
    needs: ['g2', 'dl', 'tt', 'ta_n'],
    modes: narrow,
    on: {
      oddBeat(beat, bus) {
        const high = (beat.dl !== 0 && beat.unknownLanes < 0x10) || (beat.dp & ~beat.dpUnknown & 0x0f) !== 0;
        if (!high || !beat.txn.isWrite || beat.disabled || beat.txn.guessed || !bus.masters.allG2(beat.txn.owners))
          return false;
        return `DL is ${hex(beat.dl)} and DP[4:7] ${binary(beat.dp & 15, 4)} in ${describeBeat(beat, bus)}; on a 32-bit bus the G2 drives them low.`;
      },
    },
  },
  {
    id: 'memory-data',
    side: 'slave',
    section: '9.4.3',
    basis: 'g2',
    summary:
      'A read of a memory region returns the bytes that were last written there, or last read, since hard reset. A read of ROM returns what it first did.',
    needs: ['memory', 'a', 'dh', 'tt', 'ta_n', ['tsiz', 'tbst_n']],
    on: {
      readBeat(beat, bus) {
        const { txn } = beat;
        const wrong = bus.memory.wrongBytes(beat, bus.outstanding.open);
        if (wrong === 0 || !txn.line) return false;
        const first = lowestBit(wrong);
        const span = (-1 << first) & (-1 >>> Math.clz32(wrong)) & beat.knownBytes;
        const data = lineMismatch(txn.address, span, txn.line, bus.memory.expected);
        const due = bus.memory.isRom(data.address) ? 'an earlier read of this ROM gave' : 'memory holds';
        const text = `${describeBeat(beat, bus)} returns ${data.seen} at ${hex(data.address)}, on ${lanesText(span >>> beat.offset)}; ${due} ${data.due} there.`;
        return { ...blameDecliner(text, beat, bus), data };
      },
    },
  },
  {
    id: 'read-passes-write-back',
    severity: 'warning',
    side: 'arbiter',
    section: '9.4.5',
    basis: 'family',
    summary:
      'A global read gets no TA while an older write-with-kill burst of the same line, by another master, waits for its data tenure.',
    needs: ['a', 'tt', 'gbl_n', 'ta_n'],
    on: {
      firstTa(read, bus) {
        const write = read.depth > 1 && read.isRead && read.asserts(BUS.gbl_n) ? passedWriteBack(read, bus) : undefined;
        if (!write) return false;
        return `The data of ${read.describe(bus.masters)} goes ahead of ${write.describe(bus.masters)}, so it is stale; data tenures to one line are due in address order.`;
      },
    },
  },
];
