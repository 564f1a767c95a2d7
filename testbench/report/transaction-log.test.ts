import { describe, expect, it } from 'vitest';
import { Histogram, Timeline } from './statistics.js';
import { transaction, violation } from './test-support/findings.js';
import { FIRST_KEPT, NEIGHBOURS, TransactionLog } from './transaction-log.js';

const range = (from: number, length: number) => Array.from({ length }, (_, n) => from + n);

function logOf(count: number, isFaulty: (id: number) => boolean) {
  const log = new TransactionLog();
  for (let id = 0; id < count; id++) {
    if (isFaulty(id)) log.noteViolation(violation(10 * id));
    log.add(transaction(id));
  }
  return log;
}

describe('the transaction log', () => {
  it('keeps the first, the last and those around a violation, and counts them all', () => {
    const log = logOf(50_000, (id) => id === 30_000);
    expect(log.kept().map(({ id }) => id)).toEqual([
      ...range(0, FIRST_KEPT),
      ...range(30_000 - NEIGHBOURS, 2 * NEIGHBOURS),
      ...range(50_000 - NEIGHBOURS, NEIGHBOURS),
    ]);
    expect(log.masters.get(0)).toEqual({ transactions: 50_000, retried: 0, bytesRead: 200_000, bytesWritten: 0 });
    expect(log.latency.get('Single read')?.entries()).toEqual([[4, 50_000]]);
    expect([log.addressTenures.total, log.beats[64].total]).toEqual([100_000, 50_000]);
  });

  it('does not grow with the number of violations', () => {
    const late = (id: number) => id > 5000;
    expect(logOf(100_000, late).kept()).toHaveLength(logOf(10_000, late).kept().length);
  });

  it('leaves a retried transaction out of latency and data', () => {
    const log = new TransactionLog();
    log.add(transaction(0, { outcome: 'retried' }));
    expect([log.latency.get('Single read')?.count, log.beats[64].total, log.masters.get(0)?.retried]).toEqual([
      0, 0, 1,
    ]);
  });
});

it('a histogram gives quantiles to within 1% from a bounded number of counts', () => {
  const histogram = new Histogram();
  for (let value = 1; value <= 100_000; value++) histogram.add(value);
  expect([histogram.min, histogram.max, histogram.quantile(0.001)]).toEqual([1, 100_000, 100]);
  expect(Math.abs(histogram.quantile(0.5) - 50_000)).toBeLessThan(500);
  expect(histogram.entries().length).toBeLessThan(1500);
});

it.each([3, 100, 5000, 1e6, 2 ** 33])('a timeline of %d cycles puts every busy cycle in its stretch', (cycles) => {
  const timeline = new Timeline();
  const half = Math.floor(cycles / 2);
  timeline.add(0, half - 1);
  const shares = timeline.shares(cycles);
  expect(shares.length).toBeLessThanOrEqual(128);
  expect(shares.at(-1)?.to).toBe(cycles);
  for (const { from, to, share } of shares) expect(share).toBe(Math.max(0, Math.min(to, half) - from) / (to - from));
});
