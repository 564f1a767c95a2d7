import { TT, transferType } from '../../../model/protocol/transfer-type.js';
import { BUS, BUS_SIGNALS, BusWires } from '../../../model/signals/bus-signals.js';
import type { Excerpt, Report, Transaction, Violation } from '../../check/results.js';
import type { BusSetup } from '../../check/sample.js';
import type { Findings } from '../findings.js';

/** A name that is markup, a formula and a terminal command at once. */
export const AWKWARD_NAME = '=1+1</script><img src=x onerror="document.title=1">&\',\x1b[2J';
export const AWKWARD_NAME_SHOWN: string = AWKWARD_NAME.replace('\x1b', '\\x1b');

export function setupWith(...names: string[]): BusSetup {
  return {
    mode: { bus: 64, drtry: true },
    masters: names.map((name) => ({ name, profile: '60x', pins: new Set() })),
    signals: new Set(['ts_n', 'a', 'tt', 'tsiz', 'aack_n', 'ta_n', 'tea_n', 'dh']),
    hiddenMasters: false,
    partial: true,
  };
}

/** A word read of 0xdeadbeef at 0x1004 that starts at cycle 10 * id and takes four cycles. */
export function transaction(id: number, changes: Partial<Transaction> = {}): Transaction {
  const start = 10 * id;
  return {
    id,
    master: 0,
    type: transferType(TT.read),
    address: 0x1004,
    size: 4,
    global: false,
    cacheInhibited: false,
    writeThrough: false,
    tc: 0,
    cse: 0,
    line: [0, 0xdeadbeef | 0, 0, 0, 0, 0, 0, 0],
    dataBytes: 0xf0,
    start,
    aack: start + 1,
    end: start + 4,
    time: 10 * start + 5,
    retries: 0,
    waitStates: 0,
    voidedBeats: 0,
    push: false,
    enveloped: false,
    outcome: 'ok',
    ...changes,
  };
}

export function violation(cycle: number, changes: Partial<Violation> = {}): Violation {
  const message = 'TA is asserted with no data tenure';
  return {
    rule: 'ta-outside-tenure',
    severity: 'error',
    side: 'slave',
    cycle,
    time: 10 * cycle + 5,
    message,
    ...changes,
  };
}

/** A read's address tenure, then TA at the violation. */
function excerptOf({ cycle }: Violation): Excerpt {
  const cycles = [0, 1, 2, 3].map((n) => {
    const wires = new BusWires();
    for (const signal of BUS_SIGNALS.values()) if (signal.width === 1) wires.set(signal, 1);
    wires.setAsserted(BUS.ts_n, n === 0);
    wires.setAsserted(BUS.aack_n, n === 1);
    wires.setAsserted(BUS.ta_n, n === 2);
    if (n < 2) {
      wires.set(BUS.a, 0x1004);
      wires.set(BUS.tt, TT.read);
      wires.set(BUS.tsiz, 4);
    }
    return wires;
  });
  return { firstCycle: cycle - 2, cycles };
}

export function findingsWith(
  violations: Violation[],
  report: Partial<Report> = {},
  rest: Partial<Findings> = {},
): Findings {
  const errors = violations.filter(({ severity }) => severity === 'error').length;
  return {
    title: 'dump.vcd',
    setup: setupWith('cpu'),
    excerptOf,
    report: {
      format: 1,
      ok: errors === 0,
      cycles: 2001,
      counts: { ts: 144, aack: 144, artry: 0, ta: 323, drtry: 0, tea: 0 },
      transactions: { total: 144, ok: 144, retried: 0, error: 0, reset: 0, open: 0, pushes: 0, envelopedPushes: 0 },
      evidence: { completed: 144, memory: [], cyclesLeftOut: { reset: 4, unknown: 0, gaps: 0 } },
      errors,
      warnings: violations.length - errors,
      waived: 0,
      violations,
      tallies: [],
      skipped: [],
      coverage: { hit: 2, total: 3, missed: ['size.2'], bins: { 'size.1': 5, 'size.2': 0, 'type.read': 9 } },
      ...report,
    },
    ...rest,
  };
}
