// The last step of `npm run build`: what the package runs. `tsc` has made the declarations and the project's tools.
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, type ChunkingContext } from 'rolldown';

/** A file, and all that it imports at any depth. */
function loadedWith(file: string, context: ChunkingContext): Set<string> {
  const ids = new Set([resolve(file)]);
  for (const id of ids) for (const imported of context.getModuleInfo(id)?.importedIds ?? []) ids.add(imported);
  return ids;
}

/** V8 checks an imported function at every call, so all of `Bench` shares one chunk, but for what `--help` needs too. */
function chunkOf(id: string, context: ChunkingContext): string | undefined {
  if (!loadedWith('testbench/env/bench.ts', context).has(id)) return undefined;
  return loadedWith('testbench/cli/command-line.ts', context).has(id) ? 'base' : 'engine';
}

rmSync('dist/bundle', { recursive: true, force: true });
await build({
  input: {
    'command/main': './testbench/cli/main.ts',
    'bundle/index': './testbench/index.ts',
    'bundle/vitest': './testbench/vitest/index.ts',
    'bundle/run-job': './testbench/cli/run-job.ts',
    'bundle/cosim-job': './testbench/cli/cosim-job.ts',
    'bundle/seed-worker': './testbench/cli/seeds/worker.ts',
    'bundle/observer-worker': './testbench/env/thread/worker.ts',
    'bundle/gdb-worker': './testbench/stimulus/firmware/debug/socket-worker.ts',
    'bundle/scan-worker': './waves/vcd/scan-worker.ts',
  },
  platform: 'node',
  preserveEntrySignatures: 'allow-extension',
  external: /^[a-z](?!:)/,
  // V8 would load a constant from another chunk at every use.
  optimization: { inlineConst: true },
  output: {
    dir: 'dist',
    chunkFileNames: 'bundle/[name]-[hash].js',
    sourcemap: true,
    codeSplitting: { groups: [{ name: chunkOf, debugName: 'engine' }], includeDependenciesRecursively: false },
  },
});
