import { configDefaults, defineConfig } from 'vitest/config';

const LONG = '**/*.long.test.ts';

export default defineConfig({
  test: {
    maxWorkers: '100%',
    // These only end a test that hangs, so they leave room for a busy machine.
    testTimeout: 240_000,
    hookTimeout: 480_000,
    projects: [
      { extends: true, test: { name: 'short', include: ['**/*.test.ts'], exclude: [...configDefaults.exclude, LONG] } },
      { extends: true, test: { name: 'long', include: [LONG] } },
    ],
  },
});
