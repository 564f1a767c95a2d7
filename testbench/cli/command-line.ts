import { addAttachCommand } from './commands/attach.js';
import { addCheckCommand } from './commands/check.js';
import { addCosimCommand } from './commands/cosim.js';
import { addCoverageCommand } from './commands/coverage.js';
import { addDecodeCommand } from './commands/decode.js';
import { addHdlCommand } from './commands/hdl.js';
import { addMapCommand } from './commands/map.js';
import { addPinsCommand } from './commands/pins.js';
import { addRulesCommand } from './commands/rules.js';
import { addRunCommand } from './commands/run.js';
import { addVectorsCommand } from './commands/vectors.js';
import { newProgram, runProgram } from './program.js';

const program = newProgram();
// In the order of `--help`.
addRunCommand(program);
addVectorsCommand(program);
addCheckCommand(program);
addDecodeCommand(program);
addMapCommand(program);
addCosimCommand(program);
addHdlCommand(program);
addAttachCommand(program);
addCoverageCommand(program);
addRulesCommand(program);
addPinsCommand(program);
await runProgram(program);
