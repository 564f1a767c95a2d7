// Checks on the options of the reference parts, for programs that no compiler has checked. Each throws a RangeError.
import { inspect } from 'node:util';
import { checkUnsigned, type Optional, withDefaults } from '../../model/arguments.js';

/** A value as its author wrote it, so that the text '2' does not look like the number. */
export function shown(value: unknown): string {
  return inspect(value, { breakLength: Number.POSITIVE_INFINITY, depth: 1, maxArrayLength: 8 });
}

/** As `withDefaults`, for something that may not be an object at all. */
export function settingsOf<Settings extends object>(
  what: string,
  defaults: Settings,
  given: Optional<Settings>,
): Settings {
  if (typeof given === 'object' && given !== null && !Array.isArray(given)) return withDefaults(what, defaults, given);
  throw new RangeError(`${what} takes an object with any of ${Object.keys(defaults).join(', ')}, not ${shown(given)}`);
}

/** A whole number of up to 32 bits. */
export function checkCount(what: string, value: number): number {
  if (typeof value !== 'number') throw new RangeError(`${what} must be a whole number, not ${shown(value)}`);
  return checkUnsigned(what, value, 32);
}

export function checkBoolean(what: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new RangeError(`${what} is true or false, not ${shown(value)}`);
}

/** For the options that have always taken 1 and 0 for true and false. */
export function checkSwitch(what: string, value: unknown): boolean {
  return value === 0 || value === 1 ? value === 1 : checkBoolean(what, value);
}

export function checkBytes(what: string, bytes: ArrayLike<number>): number[] {
  if (typeof bytes !== 'object' || bytes === null || typeof bytes.length !== 'number') {
    throw new RangeError(`${what} takes a list of bytes, not ${shown(bytes)}`);
  }
  return Array.from(bytes, (byte) => checkUnsigned('A byte', byte, 8));
}
