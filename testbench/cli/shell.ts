import type { ReportOptions } from './options.js';

export type FlagValue = string | number | boolean | undefined | readonly (string | number)[];

/** One word for a POSIX shell, whatever it holds. */
function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** A command line to paste. A flag that is false or undefined is left out, and a list repeats its flag. */
export function shellCommand(
  words: readonly (string | undefined)[],
  flags: Readonly<Record<string, FlagValue>>,
  program = 'g2bus',
): string {
  const options = Object.entries(flags).flatMap(([flag, value]) =>
    [value ?? false]
      .flat()
      .flatMap((each) => (each === false ? [] : each === true ? [`--${flag}`] : [`--${flag}`, `${each}`])),
  );
  return [program, ...words.filter((word) => word !== undefined), ...options].map(shellWord).join(' ');
}

/** The report options that change the verdict, for a command that repeats a run. */
export function verdictFlags({ waive, grade, limit }: ReportOptions): Record<string, FlagValue> {
  return { waive, grade: grade?.map((pair) => pair.join('=')), limit: limit?.map((pair) => pair.join('=')) };
}
