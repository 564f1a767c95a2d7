import { configDefaults, defineConfig } from 'vitest/config';

const LONG = '**/*.long.test.ts';
const HOOKS = new URL('testbench/dev/test-support/register-hooks.mjs', import.meta.url).href;

const common = {
  // Vite's module runner turns each use of an import into a call, which halves the speed of the model.
  experimental: { viteModuleRunner: false, nodeLoader: false },
  execArgv: ['--enable-source-maps', '--import', HOOKS],
  // Files share a process, so that the source is loaded and optimised once.
  isolate: false,
  restoreMocks: true,
  unstubEnvs: true,
  // These only end a test that hangs, so they leave room for a busy machine.
  testTimeout: 240_000,
  hookTimeout: 480_000,
};

export default defineConfig({
  test: {
    maxWorkers: '100%',
    // On Node 20, vitest may end a file while it is still noting an import for watch mode, and calls that an error.
    onUnhandledError: ({ message }) => !message.includes('Closing rpc while "ensureModuleGraphEntry"'),
    projects: [
      { test: { ...common, name: 'short', include: ['**/*.test.ts'], exclude: [...configDefaults.exclude, LONG] } },
      { test: { ...common, name: 'long', include: [LONG] } },
    ],
  },
});
