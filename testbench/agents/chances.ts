import { shown } from '../../model/arguments.js';

/** Throws unless every value is a probability, apart from `maxDelay`. */
export function checkChances(what: string, chances: object): void {
  for (const [name, value] of Object.entries(chances)) {
    const [fits, range] =
      name === 'maxDelay'
        ? [Number.isInteger(value) && value >= 1, '1 or more']
        : [typeof value === 'number' && value >= 0 && value <= 1, 'from 0 to 1'];
    if (!fits) throw new RangeError(`${what}.${name} is ${range}, not ${shown(value)}`);
  }
}
