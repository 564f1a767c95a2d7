// The last step of `npm run build`: what the package runs. `tsc` has made the declarations and the project's tools.
import { rmSync } from 'node:fs';
import { build } from 'rolldown';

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
  external: /^[a-z](?!:)/,
  // V8 would load a constant from another chunk at every use.
  optimization: { inlineConst: true },
  output: { dir: 'dist', chunkFileNames: 'bundle/[name]-[hash].js', sourcemap: true },
});
