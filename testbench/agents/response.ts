import { inspect } from 'node:util';
import { checkChoice, checkObject, checkUnsigned, withDefaults } from '../../model/arguments.js';
import { hex } from '../../model/protocol/hex.js';

export const TEA_PLACES = ['beat', 'after-ta', 'in-drtry'] as const;
/** In place of a beat's TA; in the cycle after its TA; or while DRTRY has voided it. The last two need a read. */
export type TeaPlace = (typeof TEA_PLACES)[number];

/** How the memory answers one transaction. Beats count from 0, and a number past the last means the last. */
export interface MemoryResponse {
  /** Wait for a transaction in this address's line, and leave others alone. */
  readonly address?: number | undefined;
  /** Answer so many transactions like this. Default 1. */
  readonly times?: number | undefined;
  /** Cycles added before AACK. */
  readonly aackDelay?: number | undefined;
  /** Retry it: in the cycle after AACK, or from the second cycle after TS. The master's next try is a new transaction. */
  readonly artry?: boolean | 'early' | undefined;
  /** Cycles before each TA, or a list with an entry for each beat. */
  readonly waitStates?: number | readonly number[] | undefined;
  /** How often DRTRY voids a read beat. On a write, it is kept for the next read. */
  readonly drtry?: number | undefined;
  /** The beat that DRTRY voids, counted from 0. Default 0. */
  readonly drtryBeat?: number | undefined;
  /** Cycles that DRTRY is held before the beat is offered again. */
  readonly drtryHold?: number | undefined;
  /** End the data tenure with TEA; true is `'beat'`. */
  readonly tea?: boolean | TeaPlace | undefined;
  /** The beat at which TEA comes, counted from 0. Default 0. */
  readonly teaBeat?: number | undefined;
  /** Cycles of DBDIS at the start of a write. */
  readonly dbdis?: number | undefined;
  /** The read beat that gets wrong parity, counted from 0. */
  readonly badParityBeat?: number | undefined;
}

const COUNTS = [
  'address',
  'times',
  'aackDelay',
  'drtry',
  'drtryBeat',
  'drtryHold',
  'teaBeat',
  'dbdis',
  'badParityBeat',
] as const;
const KEYS = Object.fromEntries([...COUNTS, 'artry', 'waitStates', 'tea'].map((key) => [key, undefined]));

/** A response or a data grant, as it was scripted. */
export function scriptText(entry: object): string {
  const fields = Object.entries(entry)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}: ${key === 'address' ? hex(value) : inspect(value)}`);
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}

export function checkResponse(response: MemoryResponse, drtryMode: boolean): void {
  checkObject('A response', response);
  const { waitStates = 0, artry = false, tea = false } = withDefaults<MemoryResponse>('A response', KEYS, response);
  for (const key of COUNTS) if (response[key] !== undefined) checkUnsigned(key, response[key], 32);
  for (const cycles of [waitStates].flat()) checkUnsigned('waitStates', cycles, 32);
  checkChoice('artry', artry, [false, true, 'early']);
  checkChoice('tea', tea, [false, true, ...TEA_PLACES]);
  if (!drtryMode && (response.drtry || response.tea === 'in-drtry')) {
    throw new RangeError('The bus is in no-DRTRY mode, so a response cannot use DRTRY');
  }
}
