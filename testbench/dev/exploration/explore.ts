// `npm run explore`: every legal answer to two pipelined transactions, in every mode. It throws if the core misbehaves.
import { ALL_MODES, describeMode } from '../../../model/protocol/mode.js';
import { exploreMode } from './explorer.js';
import type { Bound } from './system-state.js';

const BOUND: Bound = {
  delay: Number.POSITIVE_INFINITY,
  voids: Number.POSITIVE_INFINITY,
  retries: Number.POSITIVE_INFINITY,
  idleGrants: true,
};

// Each TEA makes an error object, and filling in their stacks would take a tenth of the time.
Error.stackTraceLimit = 0;
console.log('Any delays, any number of ARTRYs and DRTRYs, and grants in any cycle.');
for (const mode of ALL_MODES) {
  const { pairs, states, moves, cycles } = exploreMode(mode, BOUND);
  console.log(`${describeMode(mode)}: ${pairs} pairs, ${states} states, ${moves} moves, ${cycles} clocks`);
}
const { user, system } = process.cpuUsage();
console.log(`PASS, in ${Math.round((user + system) / 1e6)} s of CPU`);
