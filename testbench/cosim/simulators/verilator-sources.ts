import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { MemoryFiles } from './memory-files.js';
import type { Design } from './simulator.js';
import { COMMENTS_AND_STRINGS, readSource, withoutComments } from './source-text.js';
import type { TempFolder } from './tools.js';

const READMEM_CALL = new RegExp(`${COMMENTS_AND_STRINGS.source}|(\\$readmem[hb]\\b)`, 'g');
const DELAY = /#\s*(?:\((?:[^()]|\([^()]*\))*\)|[\w.`]+(?:::\w+)?)/;
const DELAYED_DRIVER = new RegExp(
  `${COMMENTS_AND_STRINGS.source}|\\b(assign|(?:buf|not)if[01])(\\s*(?:\\([\\w\\s,]*\\)\\s*)?)(${DELAY.source})([^;]*)`,
  'g',
);
const Z_LITERAL = /'s?(?:[bodh]\s*[\da-fx_]*)?z/i;

/** Verilator's `$readmem` does not know its source file, so each call is made to give that file's `number` first. */
function withCallsMarked(verilog: string, number: number): string {
  const mark = `if ($c1("g2bus_called_from(${number})")) ; else `;
  return verilog.replace(READMEM_CALL, (all, call?: string) => (call ? mark + call : all));
}

/** Verilator 5.048 refuses some delayed tristate drivers, and has others drive 0 in place of z. */
export function withoutTristateDelays(verilog: string): string {
  return verilog.replace(DELAYED_DRIVER, (all, keyword?: string, strength = '', delay = '', rest = '') => {
    if (keyword === undefined || (keyword === 'assign' && !Z_LITERAL.test(withoutComments(rest)))) return all;
    return keyword + strength + delay.replace(/./g, ' ') + rest;
  });
}

/** The design, with edited copies in place of the sources that need them. An included file cannot be replaced. */
export function adaptSources(
  folder: TempFolder,
  design: Design,
  sources: readonly string[],
  memoryFiles: MemoryFiles,
): Design {
  const { files, libraries } = design;
  let copies = 0;
  const adapted = (file: string): string => {
    const original = readSource(file);
    const caller = memoryFiles.callersAreApart ? memoryFiles.callers.indexOf(file) : -1;
    const text = withoutTristateDelays(caller < 0 ? original : withCallsMarked(original, caller));
    if (text === original) return file;
    const copy = folder.path(`source${copies++}`, basename(file));
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, Buffer.concat([Buffer.from(`\`line 1 "${file}" 0\n`), Buffer.from(text, 'latin1')]));
    return copy;
  };
  // Once its copy is a library file, a module is no longer looked for in the folders.
  const named = [...files, ...libraries.files].map((file) => resolve(file));
  const found = sources.filter((file) => !named.includes(resolve(file)) && /\bendmodule\b/.test(readSource(file)));
  const foundCopies = found.map(adapted).filter((file) => !found.includes(file));
  return {
    ...design,
    files: files.map(adapted),
    libraries: { ...libraries, files: [...libraries.files.map(adapted), ...foundCopies] },
  };
}
