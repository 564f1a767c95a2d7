// Checks on the options of the reference parts, for programs that no compiler has checked. Each throws a RangeError.
import { checkUnsigned, shown } from '../../model/arguments.js';

export function checkBoolean(what: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new RangeError(`${what} is true or false, not ${shown(value)}`);
}

/** Every value is a probability, apart from `maxDelay`. */
export function checkChances(chances: object): void {
  for (const [name, value] of Object.entries(chances)) {
    const [fits, range] =
      name === 'maxDelay'
        ? [Number.isInteger(value) && value >= 1, '1 or more']
        : [typeof value === 'number' && value >= 0 && value <= 1, 'from 0 to 1'];
    if (!fits) throw new RangeError(`chances.${name} is ${range}, not ${shown(value)}`);
  }
}

export function checkBytes(what: string, bytes: ArrayLike<number>): number[] {
  if (typeof bytes !== 'object' || bytes === null || typeof bytes.length !== 'number') {
    throw new RangeError(`${what} takes a list of bytes, not ${shown(bytes)}`);
  }
  return Array.from(bytes, (byte) => checkUnsigned('A byte', byte, 8));
}
