import { existsSync } from 'node:fs';
import { copyInto } from '../../../waves/files/nameless-file.js';
import { Assertions } from './assertions.js';
import { DUMP_PATH, IcarusLog } from './icarus-log.js';
import type { IcarusProgram } from './icarus-program.js';
import { CODE_FD, type PipedRun, PipedSimulation } from './piped-simulation.js';
import type { Harness, Simulation, SimulationOptions } from './simulator.js';

export const DUMP_PLUSARG = 'g2bus_dump';

/** The clock period in the program's finest unit of time, in which its messages give the time. */
function periodIn(program: Buffer, periodNs: number): number {
  const exponent = /^:vpi_time_precision - (\d+);/m.exec(program.toString('latin1', 0, 4096))?.[1] ?? 12;
  return periodNs * 10 ** (Number(exponent) - 9);
}

export function startIcarus(
  top: string,
  program: IcarusProgram,
  harness: Harness,
  options: SimulationOptions,
): Simulation {
  const { code, folders, memoryFiles } = program;
  const { dump } = options;
  const assertions = new Assertions(top);
  const log = new IcarusLog(assertions, periodIn(code, harness.periodNs));
  const run: PipedRun = {
    top,
    command: ['vvp', '-n', `/dev/fd/${CODE_FD}`, ...(dump === undefined ? [] : ['-vcd', `+${DUMP_PLUSARG}`])],
    code,
    inputs: folders,
    get failed() {
      return assertions.failed;
    },
    read: (piece, last) => log.read(piece, last),
    resetEnded: (clock) => assertions.resetEnded(clock),
    end() {
      const { dumpFile = DUMP_PATH, missingFile } = log;
      // A design that has opened a dump of its own has our signals in that.
      if (dump !== undefined && dumpFile !== DUMP_PATH && existsSync(dumpFile)) copyInto(dump, dumpFile);
      return missingFile
        ? memoryFiles.missing(missingFile.name, missingFile.caller, missingFile.line)
        : assertions.error;
    },
  };
  return new PipedSimulation(run, harness.words, options);
}
