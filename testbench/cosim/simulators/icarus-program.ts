import { MemoryFiles } from './memory-files.js';
import { FIRST_INPUT_FD } from './piped-simulation.js';
import type { Design } from './simulator.js';

/** What `iverilog` has compiled, ready for `vvp`. */
export interface IcarusProgram {
  readonly code: Buffer;
  readonly memoryFiles: MemoryFiles;
  /** Those that the program expects to find open, on the descriptors after the dump's. */
  readonly folders: readonly string[];
}

/** Icarus takes only printable ASCII in a search path. */
const UNSPELLABLE = /[^ -~]|[:"\\]/;
const READMEM_CALL = /^ +%vpi_call\S* (\d+) (\d+) "\$readmem[hb]", ([^,\n]*)/gm;

/** The sources, by the numbers that the program's calls give. */
function fileNames(text: string): string[] {
  const table = text.slice(text.lastIndexOf('\n:file_names '));
  return Array.from(table.matchAll(/^ +"(.*)";$/gm), ([, name]) => Buffer.from(name!, 'latin1').toString());
}

/** Icarus cannot read a file's name from a parameter that is wider than the name, so the name takes its place. */
function withoutPadding(text: string, argument: string): string {
  if (!/^P_\w+$/.test(argument)) return argument;
  const name = new RegExp(`^${argument} \\.param/str .*?, "(?:\\\\000)+(?!\\\\000)(.+)";$`, 'm').exec(text)?.[1];
  return name === undefined ? argument : `"${name}"`;
}

/** Icarus has one search path for all `$readmem` calls, so each call is made to set it first. */
export function icarusProgram(design: Design, compiled: Buffer): IcarusProgram {
  const text = compiled.toString('latin1');
  const sources = fileNames(text);
  const callers = Array.from(text.matchAll(READMEM_CALL), ([, file]) => sources[Number(file)]!);
  const memoryFiles = new MemoryFiles(design, callers);
  const folders =
    callers.length > 0 ? memoryFiles.foldersFor(undefined).filter((folder) => UNSPELLABLE.test(folder)) : [];
  const spelled = (folder: string): string =>
    folders.includes(folder) ? `/dev/fd/${FIRST_INPUT_FD + folders.indexOf(folder)}` : folder;
  const patched = text.replace(READMEM_CALL, (call, file: string, line: string, name: string) => {
    const path = memoryFiles.foldersFor(sources[Number(file)]).map(spelled).join(':');
    return `    %vpi_call/w ${file} ${line} "$readmempath", "${path}" {0 0 0};\n${call.slice(0, -name.length)}${withoutPadding(text, name)}`;
  });
  return { code: Buffer.from(patched, 'latin1'), memoryFiles, folders };
}
