#!/usr/bin/env node
import { addPinsCommand } from './commands/pins.js';
import { newProgram, runProgram } from './program.js';

const program = newProgram();
// In the order of `--help`: run, vectors, check, decode, map, cosim, coverage, rules, pins.
addPinsCommand(program);
await runProgram(program);
