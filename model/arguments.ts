// Checks on what a user's program passes in. Each throws a RangeError that names the argument.

/** Settings as a user gives them: any may be left out. */
export type Optional<Settings> = { readonly [Key in keyof Settings]?: Settings[Key] | undefined };

/** Returns `value` if it fits in so many bits, and throws a RangeError that names it otherwise. */
export function checkUnsigned(what: string, value: number, bits: number): number {
  const most = -1 >>> (32 - bits);
  if (typeof value === 'number' && value >>> 0 === value && value <= most) return value;
  const shown =
    typeof value === 'number' && Number.isInteger(value) && value > 9 ? `0x${value.toString(16)}` : String(value);
  throw new RangeError(
    `${what} must be a whole number from 0 to ${most > 9 ? `0x${most.toString(16)}` : most}, not ${shown}`,
  );
}

/** Defaults with what is given laid over them. An unknown key is an error, since a typo would otherwise do nothing. */
export function withDefaults<Settings extends object>(
  what: string,
  defaults: Settings,
  given: Optional<Settings> = {},
): Settings {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const unknown = entries.find(([key]) => !Object.hasOwn(defaults, key));
  if (unknown)
    throw new RangeError(`${what} has no option "${unknown[0]}"; it has ${Object.keys(defaults).join(', ')}`);
  return { ...defaults, ...Object.fromEntries(entries) };
}

export function checkChoice<Choice>(what: string, value: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw new RangeError(
    `${what} is one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}, not ${JSON.stringify(value)}`,
  );
}
