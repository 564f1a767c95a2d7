import { type BusMode, describeMode } from '../../../model/protocol/mode.js';
import { HRESET, TS } from '../../../model/signals/bus-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import { counted, figure } from '../../../waves/text/layout.js';
import { MAX_CORES } from '../../env/options.js';
import { Backlog } from './backlog.js';
import { ConnectedPorts } from './connected-ports.js';
import type { Instance } from './instance.js';
import type { Polling, Simulation } from './simulation.js';

/** After so many clocks with no hard reset, and no x on a control input, a testbench is taken to have none. */
const CLOCKS_WITHOUT_RESET = 1000;
/** Hard reset may last this many times the timeout. */
export const RESET_TIMEOUTS = 10;
const CYCLES_BETWEEN_YIELDS = 2048;

/** What a simulation has shown by the time that a bench can be built for it. */
export interface PowerUp {
  readonly simulation: Simulation;
  /** By master number. */
  readonly cores: readonly Instance[];
  readonly monitor: Instance | undefined;
  readonly mode: BusMode;
  /** The edges so far. The last one waits for its reply, unless the simulation has ended. */
  readonly backlog: Backlog;
  /** The first cycle that is judged. Those before it count as reset, whatever its level was. */
  readonly firstCycle: number;
  readonly connected: ConnectedPorts;
  readonly notes: readonly string[];
}

export interface PowerUpOptions {
  readonly bus?: BusMode['bus'] | undefined;
  readonly drtry?: boolean | undefined;
  readonly timeout: number;
}

function numberCores(instances: readonly Instance[]): Instance[] {
  const cores = instances.filter(({ isCore }) => isCore);
  const names = (some: readonly Instance[]): string => some.map(({ path }) => path).join(', ');
  const monitors = instances.filter(({ isCore }) => !isCore);
  if (cores.length > MAX_CORES)
    throw new InputError(`The simulation has ${cores.length} cores, and g2bus serves ${MAX_CORES}: ${names(cores)}.`);
  if (monitors.length > 1)
    throw new InputError(`The simulation has ${monitors.length} monitors, and g2bus serves one: ${names(monitors)}.`);
  const withIndex = (index: number): Instance[] => cores.filter(({ parameters }) => parameters.INDEX === index);
  const unnumbered = withIndex(-1).sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
  return cores.map((_, index) => {
    const core = withIndex(index)[0] ?? unnumbered.shift();
    if (core) return core;
    throw new InputError(
      `No core has the INDEX ${index}. With ${counted(cores.length, 'core')} (${names(cores)}), give each a different one from 0 to ${cores.length - 1}, or none.`,
    );
  });
}

/** Throws unless every instance is strapped for one mode, which is the one that was asked for, if any. */
export function strappedMode(instances: readonly Instance[], asked: Omit<PowerUpOptions, 'timeout'>): BusMode {
  const usual = { bus: asked.bus ?? 64, drtry: asked.drtry ?? true };
  const mode = instances.reduce((known, instance) => instance.mode(known), usual);
  const setter = instances.findLast((instance) => describeMode(instance.mode(usual)) === describeMode(mode))!;
  const selects = (instance: Instance): string => `${instance.path} select "${describeMode(instance.mode(mode))}"`;
  const other = instances.find((instance) => describeMode(instance.mode(mode)) !== describeMode(mode));
  if (other) throw new InputError(`The straps of ${selects(other)}, but those of ${selects(setter ?? instances[0])}.`);
  if (mode.bus === (asked.bus ?? mode.bus) && mode.drtry === (asked.drtry ?? mode.drtry)) return mode;
  throw new InputError(
    `The straps of ${selects(setter ?? instances[0])}, but this run is for "${describeMode(usual)}". The testbench sets the mode, so change its straps, or leave out --bus and --no-drtry and a scenario's keys for them.`,
  );
}

/** Finds the edge at which the first hard reset ends. */
class FirstReset {
  readonly #wasInReset = new Set<Instance>();
  #clearSince = 0;
  /** None came. */
  missing = false;

  /** Takes the latest edge of an instance that decides: a core, or a monitor that is alone. */
  endsAt(instance: Instance, cycle: number): boolean {
    const { control } = instance.ports.inputs;
    const unknown = control.level & control.unknown;
    if (instance.inReset) this.#wasInReset.add(instance);
    if (instance.inReset || unknown & HRESET) {
      this.#clearSince = cycle;
      return false;
    }
    if (this.#wasInReset.has(instance)) return true;
    if (this.#wasInReset.size > 0) return false;
    const floats = (control.floating & HRESET) !== 0;
    const waited = cycle - this.#clearSince >= CLOCKS_WITHOUT_RESET * (unknown === 0 ? 1 : RESET_TIMEOUTS);
    const traffic = !instance.isCore && (control.low & TS) !== 0 && unknown === 0;
    this.missing = waited || traffic || (floats && cycle > 0 && unknown === 0);
    return this.missing;
  }
}

function resetNeverEnds(instances: readonly Instance[], cycles: number): InputError {
  const held = instances.find(({ inReset, isCore }) => isCore && inReset);
  const { module, path } = held ?? instances.find(({ isCore }) => isCore)!;
  return new InputError(
    `Hard reset does not end: ${module.reset} of ${path} is still ${held ? 'low' : 'x'} after ${figure(cycles)} clocks. It is active low. If it is meant to last longer, raise --timeout.`,
  );
}

/**
 * Serves a simulation with idle outputs until its first hard reset ends, since only then are the straps known. A monitor
 * that is alone is served until its first transaction has shown which of its ports are connected.
 */
export function* powerUp(simulation: Simulation, options: PowerUpOptions): Polling<PowerUp> {
  const { instances } = simulation;
  const backlog = new Backlog();
  const reset = new FirstReset();
  const connected = new ConnectedPorts();
  let firstCycle: number | undefined;
  let mode: BusMode | undefined;
  try {
    for (let edge = yield* simulation.firstEdge(); edge; edge = simulation.nextEdge()) {
      const { instance } = edge;
      const hasCores = instances.some(({ isCore }) => isCore);
      backlog.add(edge);
      const cycle = backlog.length - 1;
      instance.sample(edge.bits);
      if (firstCycle === undefined && instance.isCore === hasCores && reset.endsAt(instance, cycle)) {
        firstCycle = cycle;
        mode = strappedMode(instances, options);
      }
      if (firstCycle !== undefined && (hasCores || connected.learn(instance))) break;
      if (hasCores && cycle >= RESET_TIMEOUTS * options.timeout) throw resetNeverEnds(instances, cycle);
      simulation.reply(instance.idleOutputs);
      if (cycle % CYCLES_BETWEEN_YIELDS === CYCLES_BETWEEN_YIELDS - 1) yield;
    }
    if (firstCycle === undefined || !mode) throw simulation.endedEarly(backlog.length, 'hard reset had ended');
    const cores = numberCores(instances);
    const monitor = instances.find(({ isCore }) => !isCore);
    const { module, path } = cores[0] ?? monitor!;
    const notes = reset.missing ? [`No clock edge found ${module.reset} of ${path} asserted at the start.`] : [];
    return { simulation, cores, monitor, mode, backlog, firstCycle, connected, notes };
  } catch (error) {
    simulation.kill();
    throw error;
  }
}
