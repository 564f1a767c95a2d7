import { hex } from '../../model/protocol/hex.js';
import { bytePairs } from '../check/memory/mismatch.js';
import type { DataMismatch } from '../check/results.js';

const BYTES_A_ROW = 16;

/** The bytes read above the bytes due, with a mark under each that differs. */
export function mismatchLines(mismatch: DataMismatch): string[] {
  const pairs = bytePairs(mismatch);
  const lines: string[] = [];
  for (let start = 0; start < pairs.length; start += BYTES_A_ROW) {
    const row = pairs.slice(start, start + BYTES_A_ROW);
    const address = hex(mismatch.address + start);
    const margin = ' '.repeat(address.length);
    lines.push(
      `${address}  read  ${row.map(({ seen }) => seen).join(' ')}`,
      `${margin}  due   ${row.map(({ due }) => due).join(' ')}`,
      `${margin}        ${row.map(({ differs }) => (differs ? '^^' : '  ')).join(' ')}`.trimEnd(),
    );
  }
  return lines;
}
