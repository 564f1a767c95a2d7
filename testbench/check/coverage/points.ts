import { TC, TRANSFER_TYPES, type TransferType } from '../../../model/protocol/transfer-type.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import { NEVER } from '../monitor/edge.js';
import type { MARK, TrackedTransaction } from '../monitor/tracked-transaction.js';
import type { Need } from '../rules/rule.js';

/** What a bin can depend on, beside pins: the mode and the masters. */
export type Condition =
  Need | 'drtry-mode' | '64-bit' | 'other-master' | 'two-masters' | 'two-seen-masters' | 'high-ratio';

interface Bin {
  readonly name: string;
  readonly needs: readonly Condition[];
}

/** A group of bins of which a transaction hits at most one. */
interface Point {
  readonly group: string;
  readonly needs: readonly Condition[];
  /** A hole stands for an index that has no bin. */
  readonly bins: readonly (Bin | undefined)[];
  /** The index of the bin that a finished transaction hits, or -1. */
  readonly pick: (txn: TrackedTransaction) => number;
}

const bin = (name: string, ...needs: Condition[]): Bin => ({ name, needs });
const DIRECTIONS = ['read', 'write'] as const;
const eachWay = <T>(bins: (direction: string) => T[]): T[] => DIRECTIONS.flatMap(bins);
const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** 0 for a read and 1 for a write whose data was seen to move; -1 otherwise. */
function direction(txn: TrackedTransaction): number {
  return txn.outcome !== 'ok' || txn.size === 0 || txn.guessed ? -1 : txn.isWrite ? 1 : 0;
}

function byDirection(stride: number, pick: (txn: TrackedTransaction) => number): (txn: TrackedTransaction) => number {
  return (txn) => {
    const way = direction(txn);
    const index = way < 0 ? -1 : pick(txn);
    return index < 0 ? -1 : way * stride + index;
  };
}

function typeBin(type: TransferType): Bin | undefined {
  if (type.reserved) return undefined;
  return type.g2Form ? bin(type.name) : bin(type.name, 'other-master');
}

function sizeBin(way: string, size: number): Bin {
  return size > 4 && size < 8 ? bin(`${way}-${size}`, '64-bit', 'other-master') : bin(`${way}-${size}`);
}

const isSized = (txn: TrackedTransaction): boolean => txn.type.form !== 'word' && !txn.isBurst;
const SNOOP_CLASSES = ['clean', 'flush', 'kill', 'none'] as const;

function snoopClass(txn: TrackedTransaction): number {
  const { snoop } = txn.type;
  if (snoop === 'read') return txn.isBurst ? 1 : 0;
  return snoop === 'clean' ? 0 : snoop === 'flush' ? 1 : snoop === 'kill' ? 2 : 3;
}

function artryPosition(txn: TrackedTransaction): number {
  if (txn.outcome !== 'retried') return -1;
  const early = txn.artryAt <= txn.aackAt ? 0 : 4;
  if (txn.type.data === 'none') return early;
  return early + (txn.dataAt === NEVER ? 1 : txn.firstTaAt === NEVER ? 2 : 3);
}

export const POINTS: readonly Point[] = [
  {
    group: 'type',
    needs: ['tt'],
    bins: TRANSFER_TYPES.map(typeBin),
    pick: ({ outcome, type }) => (outcome === 'ok' ? type.code : -1),
  },
  {
    group: 'size',
    needs: ['tt', 'tsiz', 'tbst_n'],
    bins: eachWay((way) => [...upTo(8).map((index) => sizeBin(way, index + 1)), bin(`${way}-burst`)]),
    pick: byDirection(9, (txn) => (txn.isBurst ? 8 : isSized(txn) ? txn.size - 1 : -1)),
  },
  {
    group: 'lane',
    needs: ['a', 'tt', 'tsiz', 'tbst_n'],
    bins: eachWay((way) =>
      upTo(32).map((index) => {
        const [size, offset] = [(index >> 3) + 1, index & 7];
        return (offset & 3) + size > 4 ? undefined : bin(`${way}-${size}-at-${offset}`);
      }),
    ),
    pick: byDirection(32, (txn) =>
      isSized(txn) && txn.size <= 4 && txn.bytes !== 0 ? 8 * (txn.size - 1) + (txn.address & 7) : -1,
    ),
  },
  {
    group: 'burst',
    needs: ['a', 'tt', 'tbst_n'],
    bins: upTo(4).map((index) => bin(`read-from-double-word-${index}`)),
    pick: (txn) => (txn.isBurst && txn.bytes !== 0 && direction(txn) === 0 ? (txn.address >> 3) & 3 : -1),
  },
  {
    group: 'termination',
    needs: ['tt', 'tbst_n'],
    bins: ['address-only', 'single-read', 'burst-read', 'single-write', 'burst-write'].flatMap((kind, index) => [
      bin(`${kind}-ok`),
      bin(`${kind}-retried`, 'artry_n'),
      index === 0 ? undefined : bin(`${kind}-error`, 'tea_n'),
    ]),
    pick({ outcome, type, isBurst }) {
      const ending = outcome === 'ok' ? 0 : outcome === 'retried' ? 1 : outcome === 'error' ? 2 : -1;
      if (ending < 0 || type.code < 0) return -1;
      return 3 * (type.data === 'none' ? 0 : (type.data === 'read' ? 1 : 3) + (isBurst ? 1 : 0)) + ending;
    },
  },
  {
    group: 'wait',
    needs: ['tt', 'dbb_n'],
    bins: eachWay((way) => ['0', '1', '2-3', '4-or-more'].map((count) => bin(`${way}-first-beat-${count}`))),
    pick: byDirection(4, ({ firstBeatWaits: waits }) => (waits < 2 ? waits : waits < 4 ? 2 : 3)),
  },
  {
    group: 'aack',
    needs: ['aack_n'],
    bins: [bin('after-1', 'high-ratio'), bin('after-2'), bin('after-3-or-more')],
    pick: ({ aackAt, start }) => (aackAt === NEVER ? -1 : Math.min(aackAt - start, 3) - 1),
  },
  {
    group: 'overlap',
    needs: ['tt', 'aack_n', 'ta_n'],
    bins: [bin('data-ends-before-aack'), bin('first-ta-by-aack'), bin('first-ta-after-aack')],
    pick(txn) {
      if (direction(txn) < 0) return -1;
      return txn.dataEndAt < txn.aackAt ? 0 : txn.firstTaAt <= txn.aackAt ? 1 : 2;
    },
  },
  {
    group: 'pipeline',
    needs: ['tt', 'ta_n'],
    bins: [bin('depth-1'), bin('depth-2'), bin('depth-3-or-more', 'two-masters')],
    pick: (txn) => (direction(txn) < 0 ? -1 : Math.min(txn.depth, 3) - 1),
  },
  {
    group: 'pipeline',
    needs: ['tt', 'ta_n'],
    bins: eachWay((way) => DIRECTIONS.map((older) => bin(`${way}-behind-${older}`))),
    pick: byDirection(2, ({ behind }) => (behind === undefined ? -1 : behind.data === 'write' ? 1 : 0)),
  },
  {
    group: 'artry',
    needs: ['tt', 'artry_n', 'aack_n'],
    bins: ['early', 'qualified'].flatMap((when) => [
      bin(`${when}-address-only`),
      bin(`${when}-before-data`),
      bin(`${when}-aborts-data`, 'dbb_n'),
      bin(`${when}-after-ta`, 'drtry-mode'),
    ]),
    pick: artryPosition,
  },
  {
    group: 'snoop',
    needs: ['two-masters', 'tt', 'tbst_n', 'gbl_n'],
    bins: SNOOP_CLASSES.flatMap((action) => {
      const name = action === 'none' ? 'ignored-type' : action;
      return [bin(`${name}-accepted`), action === 'none' ? undefined : bin(`${name}-retried`, 'artry_n')];
    }),
    pick: (txn) => (txn.asserts(BUS.gbl_n) && txn.aackAt !== NEVER ? 2 * snoopClass(txn) + (txn.retried ? 1 : 0) : -1),
  },
  {
    group: 'code',
    needs: ['tt', 'tc'],
    bins: Object.keys(TC).map((name) => bin(`${name}-read`)),
    pick: (txn) => (direction(txn) === 0 && txn.knows(BUS.tc) ? txn.value(BUS.tc) : -1),
  },
];

/** Bins of which a transaction may hit any number: one for each of its marks. */
export const MARK_BINS: Readonly<Record<keyof typeof MARK, Bin>> = {
  requested: bin('arbitration.requested', 'br'),
  parked: bin('arbitration.parked', 'br'),
  addressBackToBack: bin('arbitration.address-back-to-back', 'aack_n'),
  dataBackToBack: bin('arbitration.data-back-to-back', 'tt', 'ta_n'),
  handover: bin('arbitration.handover', 'two-seen-masters'),
  waitBetweenBeats: bin('wait.between-beats', 'tt', 'ta_n'),
  drtryFirstBeat: bin('drtry.first-beat', 'drtry-mode', 'drtry_n', 'tt'),
  drtryMiddleBeat: bin('drtry.middle-beat', 'drtry-mode', 'drtry_n', 'tt'),
  drtryLastBeat: bin('drtry.last-beat', 'drtry-mode', 'drtry_n', 'tt'),
  drtryHeld: bin('drtry.held', 'drtry-mode', 'drtry_n', 'tt'),
  drtryRepeated: bin('drtry.repeated', 'drtry-mode', 'drtry_n', 'tt'),
  teaFirstBeat: bin('tea.first-beat', 'tea_n', 'tt'),
  teaLaterBeat: bin('tea.later-beat', 'tea_n', 'tt'),
  teaAfterLastTa: bin('tea.after-last-ta', 'drtry-mode', 'tea_n', 'tt'),
  teaUnderDrtry: bin('tea.under-drtry', 'drtry-mode', 'drtry_n', 'tea_n', 'tt'),
  artryDuringOlderData: bin('artry.during-older-data', 'artry_n', 'tt', 'ta_n'),
  reordered: bin('pipeline.reordered-between-masters', 'two-seen-masters', 'tt', 'dbg'),
  enveloped: bin('pipeline.enveloped-write', 'tt', 'dbwo', 'dbg'),
  push: bin('snoop.push', 'two-masters', 'tt', 'artry_n', 'br'),
  dbdis: bin('data.dbdis', 'dbdis_n', 'tt'),
};

export const ENVELOPED_PUSH: Bin = bin('snoop.enveloped-push', ...MARK_BINS.push.needs, ...MARK_BINS.enveloped.needs);
