import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../../waves/files/input-error.js';
import { packagePath } from '../../../waves/files/package-path.js';
import { cached } from './build-cache.js';
import type { TempFolder } from './tools.js';

const SUPPORT = packagePath('testbench', 'cosim', 'simulators', 'native');
const CXX_FLAGS = '-std=gnu++17 -fPIC -fvisibility=hidden -w -pthread';
/** Verilator makes a coroutine of each process that has a delay. */
const COROUTINE_FLAGS = ['-std=gnu++20'];
// Signal handlers point into the library, so it must stay when the worker thread that loaded it ends.
const LINK_FLAGS =
  process.platform === 'darwin' ? '-shared -undefined dynamic_lookup' : '-shared -s -Wl,-z,nodelete,-z,now';

/** The C++ compiler, set up for Verilator's headers. `identity` changes when either tool or our C++ does. */
export interface Compiler {
  readonly identity: string;
  /** The folder of Verilator's runtime. */
  readonly include: string;
  compile(args: readonly string[], output: string): Promise<string>;
}

export async function findCompiler(folder: TempFolder): Promise<Compiler> {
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
    include,
    async compile(args, output) {
      const { ok, text } = await folder.run(cxx, [...flags, ...args, '-o', folder.path(output)], 'g++');
      if (!ok) throw new InputError(`${cxx} cannot build the Verilator model:\n${text.trim().slice(0, 2000)}`);
      return folder.path(output);
    },
  };
}

/** A `$dumpvars` of the design's own would take changes from our dump. It is ignored, as it is when we have none. */
function removeOwnDumps(path: string): void {
  writeFileSync(path, readFileSync(path, 'latin1').replaceAll('vlSymsp->_traceDumpOpen();', ';'), 'latin1');
}

/** Of the model that has been generated in the folder. */
export function hasDelays(folder: TempFolder): boolean {
  return /^VM_TIMING = 1/m.test(readFileSync(folder.path('model', 'Vharness_classes.mk'), 'latin1'));
}

/** Verilator's makefile compiles its runtime anew for every design, and fails on a space in a path. */
export async function link(
  folder: TempFolder,
  { identity, include, compile }: Compiler,
  dumps: boolean,
): Promise<string> {
  const generated = readdirSync(folder.path('model')).filter((name) => name.endsWith('.cpp'));
  if (dumps) for (const name of generated) removeOwnDumps(folder.path('model', name));
  writeFileSync(folder.path('model', 'generated.h'), generated.map((name) => `#include "${name}"\n`).join(''));
  const delays = hasDelays(folder);
  const features = [`-DG2BUS_DELAYS=${+delays}`, `-DG2BUS_DUMPS=${+dumps}`, ...(delays ? COROUTINE_FLAGS : [])];
  const shared = (path: string, flags: readonly string[] = []): Promise<string> =>
    cached([identity, basename(path)], 'o', () => compile(['-O1', ...flags, '-c', path], `${basename(path)}.o`));
  // All must end before one's failure is passed on, since the folder is then removed.
  const objects = [
    shared(join(SUPPORT, 'runtime.cpp')),
    compile(['-O2', ...features, '-c', join(SUPPORT, 'model.cpp')], 'model.o'),
    ...(delays ? [shared(join(include, 'verilated_timing.cpp'), COROUTINE_FLAGS)] : []),
    ...(dumps ? [shared(join(include, 'verilated_vcd_c.cpp'))] : []),
  ];
  await Promise.allSettled(objects);
  return compile([...LINK_FLAGS.split(' '), ...(await Promise.all(objects))], 'model.node');
}
