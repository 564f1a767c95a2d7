import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { InputError } from '../../../waves/files/input-error.js';
import { packagePath } from '../../../waves/files/package-path.js';
import { cached } from './build-cache.js';
import { HARNESS_MODULE, harnessText } from './harness.js';
import type { Build, Design, Elaboration, Harness } from './simulator.js';
import { chooseLanguage, compileError, preprocessorFlags, TempFolder, type ToolResult } from './tools.js';
import { readJson } from './verilator-json.js';
import { type Addon, VerilatorSimulation } from './verilator-simulation.js';
import { readXml } from './verilator-xml.js';

const SUPPORT = packagePath('testbench', 'cosim', 'simulators', 'native');
// Lint is not our business, delays have no meaning between two edges, and a seed must fix a run.
const PLAIN_FLAGS =
  '-Wno-fatal -Wno-lint -Wno-style -Wno-BLKANDNBLK --no-timing --timescale 1ns/1ps --x-assign 0 --x-initial 0';
// Older versions leave assertions out unless asked, and all take an $error during elaboration for a warning.
const VERILATOR_FLAGS = `${PLAIN_FLAGS} --assert -Werror-USERERROR -Werror-USERFATAL`;
const CXX_FLAGS = '-std=gnu++17 -fPIC -fvisibility=hidden -w -pthread';
// Signal handlers point into the library, so it must stay when the worker thread that loaded it ends.
const LINK_FLAGS =
  process.platform === 'darwin' ? '-shared -undefined dynamic_lookup' : '-shared -s -Wl,-z,nodelete,-z,now';

/** Verilator: two-state, compiled into a library that runs inside this process. */
export function verilator(design: Design): Promise<Elaboration> {
  return TempFolder.use(async (folder) => {
    const parameters = Object.entries(design.parameters).map(([name, value]) => `-G${name}=${value}`);
    const describe = (format: string): ReturnType<typeof chooseLanguage> =>
      chooseLanguage([], ['+1364-2005ext+v'], (flags) =>
        verilate(folder, design, [...flags, format, '--top-module', design.top, ...parameters]),
      );
    // XML went in 5.046, and JSON came in 5.022 and has changed since. So each version is asked for XML first.
    const xml = await describe('--xml-only');
    const hasXml = !/Invalid option: --xml-only/.test(xml.text);
    const { ok, text, language } = hasXml ? xml : await describe('--json-only');
    if (!ok) throw compileError('Verilator', design, errorsOnly(text));
    const read = (extension: string): string => readFileSync(folder.path('model', `Vharness.${extension}`), 'latin1');
    const { ports, sources } = hasXml
      ? readXml(read('xml'))
      : readJson(design.top, read('tree.json'), read('tree.meta.json'));
    return { ports, build: (harness) => build(design, harness, language, sources) };
  });
}

function verilate(folder: TempFolder, design: Design, args: readonly string[]): Promise<ToolResult> {
  const flags = [...VERILATOR_FLAGS.split(' '), '--prefix', 'Vharness', '--Mdir', folder.path('model')];
  return folder.run(
    'verilator',
    [...flags, ...preprocessorFlags(design), ...design.simArgs, ...args, ...design.files],
    'verilator',
  );
}

function errorsOnly(text: string): string {
  const messages = text.split(/^(?=%)/m).filter((message) => !message.startsWith('%Warning'));
  return messages.join('') || text;
}

function harnessModule(design: Design, harness: Harness): string {
  const { body, out } = harnessText(design, harness, 2);
  const range = `[${64 * harness.words - 1}:0]`;
  const ports = `input wire clock, input wire ${range} in, output wire ${range} out`;
  return `module ${HARNESS_MODULE} (${ports});\n${body}\nassign out = ${out};\nendmodule\n`;
}

/** The C++ compiler, set up for Verilator's headers. `identity` changes when either tool or our C++ does. */
interface Compiler {
  readonly identity: string;
  compile(args: readonly string[], output: string): Promise<string>;
}

async function findCompiler(folder: TempFolder): Promise<Compiler> {
  const cxx = process.env.CXX || 'c++';
  const [version, root, cxxVersion] = await Promise.all([
    folder.run('verilator', ['--version'], 'verilator'),
    folder.run('verilator', ['--getenv', 'VERILATOR_ROOT'], 'verilator'),
    folder.run(cxx, ['--version'], 'g++'),
  ]);
  const include = join(root.text.trim().split('\n').at(-1)!, 'include');
  const folders = [include, join(include, 'vltstd'), folder.path('model')];
  const flags = [...CXX_FLAGS.split(' '), '-include', join(SUPPORT, 'hooks.h'), ...folders.map((path) => `-I${path}`)];
  const support = readdirSync(SUPPORT).map((name) => readFileSync(join(SUPPORT, name), 'utf8'));
  const tools = [version.text, include, cxxVersion.text];
  return {
    identity: [process.platform, process.arch, ...tools, CXX_FLAGS, LINK_FLAGS, ...support].join(),
    async compile(args, output) {
      const { ok, text } = await folder.run(cxx, [...flags, ...args, '-o', folder.path(output)], 'g++');
      if (!ok) throw new InputError(`${cxx} cannot build the Verilator model:\n${text.trim().slice(0, 2000)}`);
      return folder.path(output);
    },
  };
}

function build(design: Design, harness: Harness, language: readonly string[], sources: string[]): Promise<Build> {
  return TempFolder.use(async (folder) => {
    const compiler = await findCompiler(folder);
    const text = harnessModule(design, harness);
    const contents = [...design.files, ...sources].map((file) => readSource(file));
    const inputs = [compiler.identity, VERILATOR_FLAGS, JSON.stringify([design, language]), text, ...contents];
    const library = await cached(inputs, 'node', async () => {
      writeFileSync(folder.path('harness.sv'), text);
      const args = [...language, '--cc', '-O3', '--top-module', HARNESS_MODULE, folder.path('harness.sv')];
      const result = await verilate(folder, design, args);
      if (!result.ok) throw compileError('Verilator', design, errorsOnly(result.text));
      return link(folder, compiler);
    });
    const addon = load(library);
    return (options) => new VerilatorSimulation(design.top, addon, harness, options);
  });
}

/** A `line directive can name a file that does not exist. */
function readSource(file: string): Uint8Array | string {
  try {
    return readFileSync(file);
  } catch (error) {
    return `${(error as NodeJS.ErrnoException).code}`;
  }
}

/** Verilator's makefile compiles its runtime anew for every design, and fails on a space in a path. */
async function link(folder: TempFolder, { identity, compile }: Compiler): Promise<string> {
  const generated = readdirSync(folder.path('model')).filter((name) => name.endsWith('.cpp'));
  writeFileSync(folder.path('model', 'generated.h'), generated.map((name) => `#include "${name}"\n`).join(''));
  const objects = await Promise.all([
    cached([identity], 'o', () => compile(['-O1', '-c', join(SUPPORT, 'runtime.cpp')], 'runtime.o')),
    compile(['-O2', '-c', join(SUPPORT, 'model.cpp')], 'model.o'),
  ]);
  return compile([...LINK_FLAGS.split(' '), ...objects], 'model.node');
}

function load(library: string): Addon {
  try {
    return createRequire(import.meta.url)(library) as Addon;
  } catch (error) {
    const { message } = error as Error;
    const advice = message.includes('undefined symbol')
      ? 'DPI and --timing are not supported'
      : 'Delete that file and retry';
    throw new InputError(`Cannot load the Verilator model: ${message}. ${advice}.`);
  }
}
