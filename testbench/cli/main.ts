#!/usr/bin/env node
import { addMapCommand } from './commands/map.js';
import { addPinsCommand } from './commands/pins.js';
import { newProgram, runProgram } from './program.js';

const program = newProgram();
// In the order of `--help`: run, vectors, check, decode, map, cosim, coverage, rules, pins.
addMapCommand(program);
addPinsCommand(program);
await runProgram(program);
