/** Throws unless every value is a probability, apart from `maxDelay`. */
export function checkChances(what: string, chances: object): void {
  for (const [name, value] of Object.entries(chances)) {
    const fits = name === 'maxDelay' ? Number.isInteger(value) && value >= 1 : value >= 0 && value <= 1;
    if (!fits)
      throw new RangeError(`${what}.${name} is ${name === 'maxDelay' ? '1 or more' : 'from 0 to 1'}, not ${value}`);
  }
}
