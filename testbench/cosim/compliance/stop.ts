import { SimulationStopped } from '../simulators/simulator.js';

/** The design has ended its simulation. The bench may have wrapped that in an error of its own. */
export function isStop(error: unknown): boolean {
  return error instanceof SimulationStopped || (error instanceof Error && error.cause instanceof SimulationStopped);
}
