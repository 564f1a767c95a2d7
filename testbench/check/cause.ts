import { hex } from '../../model/protocol/hex.js';
import type { Cause } from './results.js';

/** For a message: `"lwz r3,0(r9)" at 0x00002010 in main+0x10`. */
export function causeText({ address, symbol, instruction }: Cause): string {
  const what = instruction === null ? 'the fetch' : `"${instruction}"`;
  return `${what} at ${hex(address)}${symbol === null ? '' : ` in ${symbol}`}`;
}

/** For a list: `0x00002010 main+0x10: lwz r3,0(r9)`. */
export function causeCell({ address, symbol, instruction }: Cause): string {
  return `${hex(address)}${symbol === null ? '' : ` ${symbol}`}${instruction === null ? '' : `: ${instruction}`}`;
}
