import { hex, hexBytes } from '../../model/protocol/hex.js';
import { getByte, LINE_BYTES } from '../../model/protocol/line.js';
import { TC } from '../../model/protocol/transfer-type.js';
import { lowestBit } from '../../model/signals/wires.js';
import { printable } from '../../waves/text/printable.js';
import { causeCell } from '../check/cause.js';
import type { Outcome, Transaction } from '../check/results.js';
import type { BusSetup } from '../check/sample.js';

type TransactionFormat = 'text' | 'json' | 'csv';

/** A transaction as plain data. What the pins do not give is null. */
export interface TransactionRecord {
  readonly id: number;
  /** The cycle and the time of TS. */
  readonly cycle: number;
  readonly time: number;
  readonly master: string | null;
  readonly type: string;
  readonly address: string | null;
  readonly size: number;
  /** Hex digits, lowest address first, with `xx` for a byte that was not seen. */
  readonly data: string | null;
  readonly retries: number;
  readonly waitStates: number;
  readonly voidedBeats: number;
  /** Cycles from TS to the end of both tenures. */
  readonly latency: number;
  readonly outcome: Outcome;
  readonly flags: readonly string[];
}

/** Turns transactions into lines. Both strings end in a newline unless they are empty. */
interface TransactionWriter {
  readonly header: string;
  line(transaction: Transaction): string;
}

type Masters = Pick<BusSetup, 'masters'>;

const BYTE_DIGITS = Array.from({ length: 256 }, (_, byte) => hexBytes(Uint8Array.of(byte)));

function dataOf({ address, size, line, dataBytes }: Transaction): string | null {
  if (dataBytes === 0) return null;
  const lowestSeen = lowestBit(dataBytes);
  const first = size === LINE_BYTES ? 0 : (address ?? lowestSeen) & 31;
  let digits = '';
  for (let offset = first; offset < Math.min(first + size, LINE_BYTES); offset++) {
    digits += dataBytes & (1 << offset) ? BYTE_DIGITS[getByte(line, offset)] : 'xx';
  }
  return digits;
}

function flagsOf(transaction: Transaction): string[] {
  const flags: string[] = [];
  if (transaction.global) flags.push('gbl');
  if (transaction.cacheInhibited) flags.push('ci');
  if (transaction.writeThrough) flags.push('wt');
  if (transaction.tc === TC.fetch && transaction.type.data === 'read') flags.push('fetch');
  if (transaction.push) flags.push('push');
  if (transaction.enveloped) flags.push('enveloped');
  if (transaction.guessed) flags.push('guessed');
  return flags;
}

export function masterName(master: number | undefined, { masters }: Masters): string | null {
  return master === undefined ? null : (masters[master]?.name ?? `master ${master}`);
}

export function transactionRecord(transaction: Transaction, setup: Masters): TransactionRecord {
  const { id, start, end, time, master, type, address, size, retries, waitStates, voidedBeats, outcome } = transaction;
  return {
    id,
    cycle: start,
    time,
    master: masterName(master, setup),
    type: type.name,
    address: address === undefined ? null : hex(address),
    size,
    data: dataOf(transaction),
    retries,
    waitStates,
    voidedBeats,
    latency: end - start,
    outcome,
    flags: flagsOf(transaction),
  };
}

/** Data in words, as a memory dump shows it. */
export function spacedData(data: string | null): string {
  return data?.replace(/.{8}(?=.)/g, '$& ') ?? '';
}

function textWriter(setup: Masters, withCauses: boolean): TransactionWriter {
  const masterWidth = Math.max('master'.length, ...setup.masters.map(({ name }) => printable(name).length));
  // A positive width aligns to the right.
  const widths = [8, -masterWidth, -23, -10, 4, 7, 7, -7, -10, ...(withCauses ? [-52] : []), 0];
  const row = (cells: readonly (string | number)[]): string => {
    const padded = cells.map((cell, n) =>
      widths[n]! > 0 ? `${cell}`.padStart(widths[n]!) : `${cell}`.padEnd(-widths[n]!),
    );
    return `${padded.join('  ').trimEnd()}\n`;
  };
  return {
    header: row([
      'cycle',
      'master',
      'type',
      'address',
      'size',
      'retries',
      'latency',
      'outcome',
      'flags',
      ...(withCauses ? ['cause'] : []),
      'data',
    ]),
    line(transaction) {
      const { cycle, master, type, address, size, retries, latency, outcome, flags, data } = transactionRecord(
        transaction,
        setup,
      );
      const who = printable(master ?? '?');
      return row([
        cycle,
        who,
        type,
        address ?? '?',
        size || '-',
        retries,
        latency,
        outcome,
        flags.join(','),
        ...(withCauses ? [transaction.cause ? causeCell(transaction.cause) : '-'] : []),
        spacedData(data),
      ]);
    },
  };
}

/** A spreadsheet runs a cell that starts like a formula, quoted or not; an apostrophe keeps it text. */
function csvCell(value: string | number | null): string {
  if (typeof value !== 'string') return `${value ?? ''}`;
  const text = printable(value).replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvWriter(setup: Masters): TransactionWriter {
  return {
    header: 'id,cycle,time,master,type,address,size,data,retries,waitStates,voidedBeats,latency,outcome,flags\n',
    line(transaction) {
      const record = transactionRecord(transaction, setup);
      // Without its prefix a spreadsheet would read the data 00001e10 as a number.
      const cells = { ...record, data: record.data && `0x${record.data}`, flags: record.flags.join(' ') };
      return `${Object.values(cells).map(csvCell).join(',')}\n`;
    },
  };
}

/** Aligned text, JSON Lines or CSV. Columns have fixed widths, so that lines can be printed as they come. */
export function transactionWriter(format: TransactionFormat, setup: Masters, withCauses = false): TransactionWriter {
  if (format === 'text') return textWriter(setup, withCauses);
  if (format === 'csv') return csvWriter(setup);
  return { header: '', line: (transaction) => `${JSON.stringify(transactionRecord(transaction, setup))}\n` };
}
