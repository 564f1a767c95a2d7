// `npm run qemu [-- INSTRUCTIONS [FIRST_SEED]]`: random programs on a bench and on QEMU, until the bench has executed so
// many instructions. It fails at the first result that differs.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseCount } from '../../cli/numbers.js';
import { mismatches, type Tally } from './compare.js';
import { randomProgram } from './random-program.js';
import { runOnBench } from './run-bench.js';
import { runOnQemu } from './run-qemu.js';

const [ROUNDS, PASSES] = [16, 8];

const target = parseCount(process.argv[2] ?? '10M');
const folder = mkdtempSync(join(tmpdir(), 'g2bus-qemu-'));
const tally: Tally = new Map();
const total = { programs: 0, instructions: 0, checked: 0, clocks: 0 };
let failure: string | undefined;

try {
  for (let seed = parseCount(process.argv[3] ?? '1'); total.instructions < target && !failure; seed++) {
    const program = randomProgram(seed, ROUNDS, PASSES, folder);
    const theirs = await runOnQemu(program, folder);
    const { memory, instructions, clocks, complaints } = await runOnBench(program);
    [failure = complaints[0]] = mismatches(program, memory, theirs, tally);
    total.programs++;
    total.instructions += instructions;
    total.checked += program.checks.length * PASSES;
    total.clocks += clocks;
  }
} finally {
  rmSync(folder, { recursive: true });
}
for (const [what, count] of tally) console.log(`${String(count).padStart(7)}  ${what}`);
if (failure) console.log(failure);
console.log(
  `${failure ? 'FAIL' : 'PASS'}: ${total.programs} programs, ${total.instructions} instructions (${total.checked} under test), ${total.clocks} bus clocks`,
);
process.exitCode = failure ? 1 : 0;
