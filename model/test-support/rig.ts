import { expect } from 'vitest';
import type { BenchCoreOptions } from '../../testbench/env/options.js';
import { Bench, type BenchOptions, HID0, type LineState, type Transaction } from '../../testbench/index.js';

export const LINE = 0x1000;
/** Lines this far apart share a set. */
export const SET_STRIDE = 0x1000;
export const lineOfSet = (tag: number): number => LINE + tag * SET_STRIDE;
export const CACHES_ON = HID0.ICE | HID0.DCE;
export const UNCACHED = { wimg: 'IM' } as const;
/** The word that `putLine` stores to make a line modified. */
export const DIRTY = 0xd1d2d3d4;

/** What memory holds before any write. Neighbouring bytes and lines of one set all differ. */
export function byteAt(address: number): number {
  return (address + 0x25 * (address >>> 12) + 0x40) & 0xff;
}

export function bytesAt(address: number, length: number): number[] {
  return Array.from({ length }, (_, offset) => byteAt(address + offset));
}

export function bigEndian(bytes: readonly number[]): bigint {
  return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

export function wordAt(address: number): number {
  return Number(bigEndian(bytesAt(address, 4)));
}

/** A bench with patterned memory and, unless `registers` says otherwise, both caches on. */
export function benchWith(core: BenchCoreOptions = {}, options: BenchOptions = {}): Bench {
  return new Bench({
    ...options,
    core: { ...core, registers: { HID0: CACHES_ON, ...core.registers } },
    memory: { fill: byteAt, ...options.memory },
  });
}

export async function putLine(bench: Bench, state: LineState, address = LINE): Promise<void> {
  if (state === 'E') await bench.core.load(address, 4);
  if (state === 'M') await bench.core.store(address, 4, DIRTY);
  await settle(bench);
  expect(bench.core.lineState(address)).toBe(state);
}

export async function settle(bench: Bench): Promise<void> {
  await bench.idle();
  await bench.cycles(3);
}

/** The transactions that an action causes, in the order of their address tenures. */
export async function trafficOf(bench: Bench, action: () => unknown): Promise<Transaction[]> {
  const from = bench.cycle;
  await action();
  await settle(bench);
  return bench.transactions.filter(({ start }) => start >= from).sort((a, b) => a.id - b.id);
}

/** As `read 1000/4`, with the outcome added unless it is `ok`. */
export function brief({ type, address, size, outcome }: Transaction): string {
  return `${type.name} ${address?.toString(16)}${size ? `/${size}` : ''}${outcome === 'ok' ? '' : ` ${outcome}`}`;
}

export async function briefsOf(bench: Bench, action: () => unknown): Promise<string[]> {
  return (await trafficOf(bench, action)).map(brief);
}

/** The probe's value in each cycle of an action and a few after it. */
export async function watch<Value>(bench: Bench, probe: () => Value, action: () => unknown): Promise<Value[]> {
  const from = bench.cycle;
  const values: Value[] = [];
  let done = false;
  const watching = bench.until(() => {
    values[bench.cycle - from] = probe();
    return done;
  });
  await action();
  await settle(bench);
  done = true;
  await watching;
  return values;
}

export function cyclesWhere<Value>(values: readonly Value[], holds: (value: Value) => unknown): number[] {
  return values.flatMap((value, cycle) => (holds(value) ? [cycle] : []));
}

/** Ends the run, which must have raised exactly these rules, warnings included. */
export async function finish(bench: Bench, ...rules: string[]): Promise<void> {
  const { violations } = await bench.end();
  const messages = violations.map(({ message }) => message).join('\n');
  expect([...new Set(violations.map(({ rule }) => rule))], messages).toEqual(rules);
}
