import { readFileSync } from 'node:fs';

export const COMMENTS_AND_STRINGS: RegExp = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"/g;

/** A character for each byte. A `line directive can name a file that does not exist, which is then empty. */
export function readSource(file: string): string {
  try {
    return readFileSync(file, 'latin1');
  } catch {
    return '';
  }
}

/** Every line keeps its number. */
export function withoutComments(verilog: string): string {
  return verilog.replace(COMMENTS_AND_STRINGS, (text) => (text.startsWith('"') ? text : text.replace(/.+/g, ' ')));
}
