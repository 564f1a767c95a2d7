import { ARTRY, BUS, DBB, DRTRY, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import { type Fault, forceWhile, throughout } from './fault.js';
import type { FaultContext } from './fault-context.js';
import { burstRead, LATE_DATA, read, triggerDataStarts, triggerHasTa, write } from './triggers.js';

const dbb = (context: FaultContext): void => context.dmaDrives('dbb', true);

/** Withholds DBG too, or another master would take the bus, which seems free. */
function hideDbb(context: FaultContext): void {
  context.dmaDrives('dbb', false);
  context.grant('dbg', 0);
}

/** The DMA master had DBB in the cycle that closes, and is releasing it. */
const releasesDbb = ({ now, next, dmaBit }: FaultContext): boolean => now.owners('dbb') === dmaBit && !next.has(DBB);

/** The DMA master's faults with DBB and write data. */
export const DMA_DATA_FAULTS: readonly Fault[] = [
  {
    rule: 'dbb-after-artry',
    triggers: [read({ artry: true, ...LATE_DATA })],
    ready: (context) => releasesDbb(context) && context.dataNow?.retried === true,
    force: dbb,
  },
  {
    rule: 'dbb-without-tenure',
    ready: (context) => context.dataBusQuiet && (context.owed & context.dmaBit) === 0 && !context.next.has(TS),
    force: dbb,
  },
  {
    rule: 'dbb-without-grant',
    triggers: [read()],
    ready: ({ next, owed, dmaBit }) =>
      (next.masters('dbg') & (owed | next.owners('ts')) & dmaBit) !== 0 && !next.has(DBB | DRTRY | ARTRY),
    *sequence(context) {
      context.grant('dbg', 0);
      context.dmaMisreads('dbg');
      yield;
      if (context.next.owners('dbb') === context.dmaBit) context.markViolation();
    },
  },
  {
    rule: 'dbg-not-taken',
    triggers: [read(LATE_DATA)],
    ready: triggerDataStarts,
    *sequence(context) {
      do {
        hideDbb(context);
        if (context.next.has(TA)) context.markViolation();
        yield;
      } while (context.next.has(DBB) && context.triggerMovesData);
    },
  },
  {
    rule: 'dbb-dropped',
    triggers: [burstRead()],
    ready: (context) => context.triggerMovesData && context.dataNow === context.triggerTenure && context.now.has(TA),
    sequence: forceWhile(DBB, hideDbb),
  },
  {
    rule: 'dbb-during-drtry',
    triggers: [read({ drtry: 1, drtryHold: 2 })],
    ready: (context) => context.triggerMovesData && context.now.has(DRTRY),
    force: dbb,
  },
  {
    rule: 'dbb-after-tea',
    triggers: [read({ tea: true })],
    ready: (context) => releasesDbb(context) && context.now.has(TEA),
    *sequence(context) {
      // A master other than the G2 may take one cycle more.
      dbb(context);
      yield;
      dbb(context);
      context.markViolation();
    },
  },
  {
    rule: 'dbb-held',
    triggers: [read()],
    ready: (context) => releasesDbb(context) && !context.now.has(TEA | ARTRY) && !context.next.has(TEA | ARTRY),
    force: dbb,
  },
  {
    rule: 'write-data-unknown',
    triggers: [write()],
    ready: triggerDataStarts,
    *sequence(context) {
      const makeUnknown = (): void => context.dma.makeUnknown(BUS.dh);
      yield* throughout(() => !triggerHasTa(context), makeUnknown);
      makeUnknown();
      context.markViolation();
    },
  },
  {
    rule: 'write-data-changed',
    triggers: [write(LATE_DATA)],
    ready: triggerDataStarts,
    *sequence(context) {
      context.dma.invert(BUS.dh, 0b11);
      yield;
      context.markViolation();
    },
  },
];
