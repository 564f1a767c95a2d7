import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

// The product's threads inherit the flag that loads this file, and run the bundle.
if (isMainThread) register('./typescript-hooks.mjs', import.meta.url);
