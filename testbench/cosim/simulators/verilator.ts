import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { InputError } from '../../../waves/files/input-error.js';
import { cached } from './build-cache.js';
import { HARNESS_MODULE, harnessText } from './harness.js';
import { declaredInterfaces, PROBE_MODULE, probeModule } from './interface-declarations.js';
import { flattenInterfaces, type InterfacePort } from './interface-ports.js';
import { MemoryFiles } from './memory-files.js';
import type { Build, Design, Elaboration, Harness } from './simulator.js';
import { readSource } from './source-text.js';
import { chooseLanguage, compileError, libraryFlags, preprocessorFlags, TempFolder, type ToolResult } from './tools.js';
import { findCompiler, hasDelays, link } from './verilator-build.js';
import { jsonUnits, readJson } from './verilator-json.js';
import type { Description, Unit } from './verilator-ports.js';
import { type Addon, VerilatorSimulation } from './verilator-simulation.js';
import { adaptSources } from './verilator-sources.js';
import { readXml, xmlUnits } from './verilator-xml.js';

// Lint is not our business, and a seed must fix a run. --timing costs nothing in a design with no delay.
const PLAIN_FLAGS =
  '-Wno-fatal -Wno-lint -Wno-style -Wno-BLKANDNBLK -Wno-ZERODLY --timing --timescale 1ns/1ps --x-assign 0 --x-initial 0';
// Older versions leave assertions out unless asked, and all take an $error during elaboration for a warning.
const VERILATOR_FLAGS = `${PLAIN_FLAGS} --assert -Werror-USERERROR -Werror-USERFATAL`;
const OTHER_TIME_UNIT = /(?:`timescale|\btimeunit)\s+(?!\s|1\s*ns)/;

/** A design that Verilator has accepted. */
interface Accepted {
  readonly design: Design;
  readonly language: readonly string[];
  readonly sources: readonly string[];
  readonly interfaces: readonly InterfacePort[];
}

interface Described extends ToolResult {
  readonly language: readonly string[];
  read(): Description;
  units(): Unit[];
}

/** Verilator: two-state, compiled into a library that runs inside this process. */
export function verilator(design: Design): Promise<Elaboration> {
  return TempFolder.use(async (folder) => {
    const parameters = Object.entries(design.parameters).map(([name, value]) => `-G${name}=${value}`);
    const plain = await describe(folder, design, design.top, parameters);
    if (!plain.ok) return withInterfaces(folder, design, plain);
    const { ports, sources } = plain.read();
    return { ports, build: (harness) => build({ design, language: plain.language, sources, interfaces: [] }, harness) };
  });
}

/** The preprocessor reads no library, so the files there that may hold the top module or an interface are added. */
function filesThatMayDeclare({ files, libraries }: Design, { text }: ToolResult): string[] {
  const inFolders = libraries.folders.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
  const declaring = inFolders.filter(
    (file) => /\.s?v$/.test(file) && (text.includes(file) || /\bendinterface\b/.test(readSource(file))),
  );
  return [...new Set([...files, ...libraries.files, ...declaring])];
}

/** Verilator refuses an interface port on its top module, so such a design is described inside another. */
async function withInterfaces(folder: TempFolder, given: Design, failure: ToolResult): Promise<Elaboration> {
  const source = await verilate(folder, { ...given, files: filesThatMayDeclare(given, failure) }, ['-E', '-P']);
  const { design, declared } = declaredInterfaces(given, source.ok ? source.text : '');
  if (declared.length === 0) throw compileError('Verilator', given, errorsOnly(failure.text));
  writeFileSync(folder.path('probe.sv'), probeModule(design, declared));
  const probe = await describe(folder, design, PROBE_MODULE, [folder.path('probe.sv')]);
  if (!probe.ok) throw compileError('Verilator', design, errorsOnly(probe.text));
  const { ports, interfaces } = flattenInterfaces(design.top, declared, probe.units());
  const sources = probe.read().sources.filter((file) => file !== folder.path('probe.sv'));
  return { ports, build: (harness) => build({ design, language: probe.language, sources, interfaces }, harness) };
}

async function describe(folder: TempFolder, design: Design, top: string, args: readonly string[]): Promise<Described> {
  const inFormat = (format: string): ReturnType<typeof chooseLanguage> =>
    chooseLanguage([], ['+1364-2005ext+v'], (flags) =>
      verilate(folder, design, [...flags, format, '--top-module', top, ...args]),
    );
  const file = (extension: string): string => readFileSync(folder.path('model', `Vharness.${extension}`), 'latin1');
  // XML went in 5.046, and JSON came in 5.022 and has changed since. So each version is asked for XML first.
  const xml = await inFormat('--xml-only');
  if (!/Invalid option: --xml-only/.test(xml.text))
    return { ...xml, read: () => readXml(file('xml')), units: () => xmlUnits(file('xml')) };
  return {
    ...(await inFormat('--json-only')),
    read: () => readJson(top, file('tree.json'), file('tree.meta.json')),
    units: () => jsonUnits(file('tree.json')),
  };
}

function verilate(folder: TempFolder, design: Design, args: readonly string[]): Promise<ToolResult> {
  const flags = [...VERILATOR_FLAGS.split(' '), '--prefix', 'Vharness', '--Mdir', folder.path('model')];
  const libraries = libraryFlags(design, '-v', (extension) => `+libext+${extension}`);
  return folder.run(
    'verilator',
    [...flags, ...preprocessorFlags(design), ...design.simArgs, ...args, ...design.files, ...libraries],
    'verilator',
  );
}

function errorsOnly(text: string): string {
  const messages = text.split(/^(?=%)/m).filter((message) => !message.startsWith('%Warning'));
  const advice = /tristate construct.*VARXREF/.test(text)
    ? 'This Verilator cannot drive z through an interface. Give it an input, an output and an enable, or use a newer one.\n'
    : '';
  return advice + (messages.join('') || text);
}

function harnessModule({ design, interfaces }: Accepted, harness: Harness): string {
  const { body, out } = harnessText(design, harness, 2, interfaces);
  const range = `[${64 * harness.words - 1}:0]`;
  const ports = `input wire clock, input wire [31:0] further, input wire ${range} in, output wire ${range} out`;
  return `/*verilator tracing_off*/\nmodule ${HARNESS_MODULE} (${ports});\n${body}\nassign out = ${out};\nendmodule\n`;
}

/** Verilator cannot honour every delay, and an old C++ compiler none. Most such designs work as well with none. */
async function build(accepted: Accepted, harness: Harness): Promise<Build> {
  try {
    return await buildWith(accepted, harness, []);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const withoutDelays = await buildWith(accepted, harness, ['--no-timing']).catch(() => Promise.reject(error));
    const cause = /^.*(?:%Error|error:).*$/m.exec(error.message)?.[0].trim() ?? error.message.split('\n')[0];
    const warning = `Warning: all # delays are ignored, since Verilator cannot build ${accepted.design.top} with them (${cause}).`;
    return Object.assign(withoutDelays, { warning });
  }
}

function buildWith(accepted: Accepted, harness: Harness, timing: readonly string[]): Promise<Build> {
  return TempFolder.use(async (folder) => {
    const { design, language, sources } = accepted;
    const compiler = await findCompiler(folder);
    const text = harnessModule(accepted, harness);
    const memoryFiles = new MemoryFiles(design, [...design.files, ...sources]);
    const flags = [
      ...language,
      ...timing,
      ...(harness.dumps ? ['--trace'] : []),
      '--cc',
      '-O3',
      '--top-module',
      HARNESS_MODULE,
    ];
    const contents = [...design.files, ...sources].map(readSource);
    const mixedUnits = contents.some((source) => OTHER_TIME_UNIT.test(source));
    const inputs = [compiler.identity, VERILATOR_FLAGS, JSON.stringify([design, flags, mixedUnits]), text, ...contents];
    const library = await cached(inputs, 'node', async () => {
      writeFileSync(folder.path('harness.sv'), text);
      const copies = adaptSources(folder, design, sources, memoryFiles);
      const generate = async (...more: string[]): Promise<void> => {
        rmSync(folder.path('model'), { recursive: true, force: true });
        const result = await verilate(folder, copies, [...flags, ...more, folder.path('harness.sv')]);
        if (!result.ok) throw compileError('Verilator', design, errorsOnly(result.text));
      };
      await generate();
      // Verilator 5.006 counts the delays of a module that it has inlined in the time unit of the module around it.
      if (mixedUnits && hasDelays(folder)) await generate('-fno-inline');
      return link(folder, compiler, harness.dumps);
    });
    const addon = load(library);
    return (options) => new VerilatorSimulation(design.top, addon, harness, memoryFiles, options);
  });
}

function load(library: string): Addon {
  try {
    return createRequire(import.meta.url)(library) as Addon;
  } catch (error) {
    const { message } = error as Error;
    const advice = message.includes('undefined symbol') ? 'DPI is not supported' : 'Delete that file and retry';
    throw new InputError(`Cannot load the Verilator model: ${message}. ${advice}.`);
  }
}
