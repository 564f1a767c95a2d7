// `node bare-pipe.js COMMAND... +cycles=N`: answers so many lines of a simulation, and does nothing else.
import { spawn } from 'node:child_process';
import { closeSync, readSync, writeSync } from 'node:fs';
import { openUnnamed, type Pipe } from '../../cosim/simulators/pipes.js';

const [program, ...args] = process.argv.slice(2, -1);
const cycles = Number(process.argv.at(-1)!.split('=')[1]);
const [requests, replies] = openUnnamed(2, 0).pipes as [Pipe, Pipe];
spawn(program!, args, { stdio: ['ignore', 2, 2, requests.write, replies.read] });
closeSync(requests.write);
const line = Buffer.alloc(256);
for (let cycle = 0; cycle < cycles; cycle++) {
  const length = readSync(requests.read, line);
  if (length === 0) throw new Error(`${program} ended after ${cycle} cycles`);
  writeSync(replies.write, line, 0, length);
}
closeSync(replies.write);
