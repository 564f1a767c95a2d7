// Checks on what a user's program passes in. Each throws a RangeError that names the argument.

/** Settings as a user gives them: any may be left out. */
export type Optional<Settings> = { readonly [Key in keyof Settings]?: Settings[Key] | undefined };

/** A value as a message shows it, so that the text "4" is not taken for the number. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (value instanceof Promise) return 'a promise; is an await missing?';
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'a list' : 'an object';
}

/** Returns `value` if it fits in so many bits, and throws a RangeError that names it otherwise. */
export function checkUnsigned(what: string, value: number, bits: number): number {
  const most = -1 >>> (32 - bits);
  if (typeof value === 'number' && value >>> 0 === value && value <= most) return value;
  const given = Number.isInteger(value) && value > 9 ? `0x${value.toString(16)}` : shown(value);
  throw new RangeError(
    `${what} must be a whole number from 0 to ${most > 9 ? `0x${most.toString(16)}` : most}, not ${given}`,
  );
}

/** A whole number from `least` up, or Infinity. */
export function checkCount(what: string, value: number, least: number): void {
  if (!(typeof value === 'number' && value >= least && Math.floor(value) === value))
    throw new RangeError(`${what} is a whole number, ${least} or more, not ${shown(value)}`);
}

function isRecord(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !(Symbol.iterator in value || value instanceof Promise);
}

export function checkObject(what: string, value: unknown): void {
  if (!isRecord(value)) throw new RangeError(`${what} must be an object with named fields, not ${shown(value)}`);
}

export function checkList(what: string, value: unknown): void {
  if (!Array.isArray(value)) throw new RangeError(`${what} must be a list, not ${shown(value)}`);
}

export function checkType(what: string, value: unknown, type: 'string' | 'function'): void {
  if (typeof value !== type) throw new RangeError(`${what} must be a ${type}, not ${shown(value)}`);
}

/** An unknown key is an error, since a typo would otherwise do nothing. */
export function checkOptionNames(what: string, given: object, names: readonly string[]): void {
  if (!isRecord(given)) throw new RangeError(`${what} takes its options as an object, not ${shown(given)}`);
  for (const [key, value] of Object.entries(given)) {
    if (value !== undefined && !names.includes(key))
      throw new RangeError(`${what} has no option "${key}"; it has ${names.join(', ')}`);
  }
}

/** Defaults with what is given laid over them. */
export function withDefaults<Settings extends object>(
  what: string,
  defaults: Settings,
  given: Optional<Settings> = {},
): Settings {
  checkOptionNames(what, given, Object.keys(defaults));
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...defaults, ...Object.fromEntries(entries) };
}

/** For the options that have always taken 1 and 0 for true and false. */
export function checkSwitch(what: string, value: unknown): boolean {
  return value === 0 || value === 1 ? value === 1 : (checkChoice(what, value, [true, false]) as boolean);
}

export function checkChoice<Choice>(what: string, value: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw new RangeError(
    `${what} is one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}, not ${shown(value)}`,
  );
}
