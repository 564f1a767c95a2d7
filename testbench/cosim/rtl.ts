import type { BusMode } from '../../model/protocol/mode.js';
import { ARBITRATION_STEMS, BUS } from '../../model/signals/bus-signals.js';
import type { PinName } from '../../model/signals/pin-table.js';
import { InputError } from '../../waves/files/input-error.js';
import type { BenchOptions } from '../env/options.js';
import { CosimBench, type CosimBenchOptions } from './cosim-bench.js';
import { DesignRecorder } from './design-recorder.js';
import { type CoreLink, coreLinks, isCoreEnable, strapTies } from './exchange/core-links.js';
import { RtlPart } from './exchange/rtl-part.js';
import type { ReadyOptions } from './exchange/start-up.js';
import { type Wiring, wire } from './exchange/wiring.js';
import { furtherClocks } from './further-clocks.js';
import { heldClockWarning } from './held-clocks.js';
import { type RtlOptions, type RtlSettings, rtlSettings } from './options.js';
import { parseInteger } from './parse-integer.js';
import { clockLike, type FurtherReset, furtherResets } from './ports/clocks-and-resets.js';
import { type Match, namesOf, withoutMatches } from './ports/match.js';
import { matchPorts } from './ports/port-match.js';
import { corePinNamed, idlesHigh } from './ports/port-names.js';
import { Roles } from './ports/roles.js';
import { ghdl } from './simulators/ghdl.js';
import { icarus } from './simulators/icarus.js';
import { hiddenMemoryFiles } from './simulators/memory-files.js';
import type { Build, RtlPort, Simulation, SimulationOptions, Simulator } from './simulators/simulator.js';
import { verilator } from './simulators/verilator.js';
import { SystemPlan } from './system-plan.js';
import { inDeclaredCase } from './vhdl-names.js';

const SIMULATORS: Readonly<Record<RtlSettings['sim'], Simulator>> = { icarus, verilator, ghdl };

/** The options of a bench that the wiring depends on. */
export type SystemOptions = Pick<BenchOptions, 'bus' | 'drtry' | 'cores' | 'dma'> & ReadyOptions;

interface Compiled {
  readonly settings: RtlSettings;
  readonly system: SystemOptions;
  readonly matches: readonly Match[];
  readonly links: readonly CoreLink[];
  readonly roles: Roles;
  readonly plan: SystemPlan;
  readonly wiring: Wiring;
  readonly build: Build;
  /** In the design's own order. */
  readonly allPorts: readonly RtlPort[];
  /** The inputs that follow the mode. None, once the user has tied or mapped any strap. */
  readonly straps: readonly RtlPort[];
  /** The ports that are no pins, and that the user has neither tied nor mapped. */
  readonly unrecognised: readonly RtlPort[];
}

/** With `dumps`, a bench's waveform also gets the design's own signals. */
export async function compileRtl(options: RtlOptions, givenSystem: SystemOptions, dumps = false): Promise<Rtl> {
  const given = rtlSettings(options);
  const elaboration = await SIMULATORS[given.sim](given.design, given.hangSeconds);
  const [settings, system] = inDeclaredCase(given, givenSystem, elaboration.ports);
  const { design, map, tie, periodNs } = settings;
  const { top } = design;
  const clocks = furtherClocks(settings, elaboration.ports);
  const clockPorts = clocks.map(({ slice }) => slice.port);
  const ports = elaboration.ports.filter((port) => !clockPorts.includes(port));
  const found = matchPorts(top, ports, map, Object.keys(tie));
  const matches = found.filter((match) => !isCoreEnable(match));
  const unmatched = withoutMatches(ports, matches);
  const unrecognised = unmatched.filter(({ name }) => !Object.hasOwn(tie, name) && map.ports?.[name] !== null);
  const links = coreLinks(found.filter(isCoreEnable), withoutMatches(unrecognised, found));
  const roles = new Roles(matches);
  const mode = { bus: system.bus ?? 64, drtry: system.drtry ?? true };
  roles.check(top, mode, unrecognised);
  const plan = new SystemPlan(top, roles, system);
  const wiring = wire({ top, matches, unmatched, roles, ownMaster: plan.ownMaster?.number ?? 0, periodNs });
  const harness = { ...wiring.harness, ports: [...wiring.harness.ports, ...clockPorts], furtherClocks: clocks, dumps };
  const build = await elaboration.build(harness);
  // A test has no report with notes in it, and a design that then stops has none either.
  if (build.warning) settings.onOutput(`${build.warning}\n`);
  const defaults = Object.fromEntries(unrecognised.flatMap(({ name, usual }) => (usual ? [[name, usual]] : [])));
  const ties = { ...defaults, ...strapTies(unrecognised, mode), ...tie };
  const allStraps = ports.filter((port) => Object.hasOwn(strapTies([port], mode), port.name));
  const straps = allStraps.every((port) => unrecognised.includes(port)) ? allStraps : [];
  return new Rtl({
    settings: { ...settings, tie: ties },
    system,
    matches,
    links,
    roles,
    plan,
    wiring,
    build,
    straps,
    unrecognised,
    allPorts: elaboration.ports,
  });
}

/** A design that is compiled and wired, and can be powered up any number of times. */
export class Rtl {
  readonly top: string;
  readonly roles: Roles;
  readonly plan: SystemPlan;
  readonly system: SystemOptions;
  readonly #compiled: Compiled;

  constructor(compiled: Compiled) {
    this.top = compiled.settings.design.top;
    this.roles = compiled.roles;
    this.plan = compiled.plan;
    this.system = compiled.system;
    this.#compiled = compiled;
  }

  get sim(): RtlSettings['sim'] {
    return this.#compiled.settings.sim;
  }

  /** The core's mode straps that the design shares, unless the user has tied or mapped one of them. */
  get straps(): PinName[] {
    return this.#compiled.straps.map(({ name }) => corePinNamed(name)!);
  }

  /** The inputs that follow hard reset, beside the one that was matched to it. */
  get furtherResets(): FurtherReset[] {
    return furtherResets(this.#compiled.unrecognised);
  }

  get hasReset(): boolean {
    return this.roles.reads('hreset') || this.furtherResets.length > 0;
  }

  /** The inputs that look like clocks, and that are tied off like any other. */
  get heldClocks(): string[] {
    return clockLike(this.#compiled.unrecognised);
  }

  /** The same build, strapped for another mode. */
  inMode(mode: BusMode): Rtl {
    const { settings, system, straps } = this.#compiled;
    const tie = { ...settings.tie, ...strapTies(straps, mode) };
    return new Rtl({ ...this.#compiled, system: { ...system, ...mode }, settings: { ...settings, tie } });
  }

  /** The port for each pin. */
  get matched(): Record<string, string> {
    const { matches, links } = this.#compiled;
    const pairs = [
      ...matches.map((match) => [pinNameOf(match, matches), `${match.inverted ? '!' : ''}${match.port.name}`]),
      ...links.map(({ pin, port }) => [pin, port.name]),
    ];
    const matched: Record<string, string> = {};
    for (const [pin, port] of pairs) matched[pin!] = matched[pin!] ? `${matched[pin!]},${port}` : port!;
    return matched;
  }

  /** What a reader must know to trust the verdict. */
  get notes(): string[] {
    const { wiring, links, settings, build } = this.#compiled;
    const { top, roles, plan, furtherResets } = this;
    const resets = furtherResets.map(({ name, activeLow }) => `${name} (active ${activeLow ? 'low' : 'high'})`);
    const sideband = wiring.sideband
      .map(({ port }) => port)
      .filter((port) => !links.some((link) => link.port === port))
      .filter((port) => !furtherResets.some(({ name }) => name === port.name) && port.name !== plan.readyPort);
    const inputs = sideband.filter(({ direction }) => direction === 'input');
    const others = sideband.filter(({ direction }) => direction !== 'input');
    const level = (name: string, width: number): string =>
      `${name}=${settings.tie[name] ?? (idlesHigh(name) ? `${width > 1 ? "'" : ''}1` : 0)}`;
    const clocks = Object.entries(settings.clocks).map(([name, periodNs]) => `${name} ${periodNs} ns`);
    const supplied = [
      plan.cores === 1 ? 'the core' : `${plan.cores} cores`,
      plan.dma && 'a DMA master',
      plan.referenceArbiter && 'the arbiter',
      plan.tiedGrants !== 0 && 'tied grants',
      !roles.slave && 'the memory',
    ];
    return [
      `${top} is the ${roles.describe()}; g2bus supplies ${supplied.filter(Boolean).join(', ')}.`,
      clocks.length > 0 && `Further clocks, beside the bus clock of ${settings.periodNs} ns: ${clocks.join(', ')}`,
      resets.length > 0 && `Asserted with hard reset: ${resets.join(', ')}`,
      plan.readyNote,
      inputs.length > 0 && `Tied off: ${inputs.map(({ name, width }) => level(name, width)).join(' ')}`,
      others.length > 0 && `Left open: ${namesOf(others)}`,
      !this.hasReset && `Warning: ${top} has no input that looks like a reset.`,
      heldClockWarning(this),
      build.warning !== undefined && build.warning,
      ...hiddenMemoryFiles(settings.design),
    ].filter((note) => note !== false);
  }

  /** Powers the design up on a new bench. */
  start(options: CosimBenchOptions = {}, onOutput?: SimulationOptions['onOutput']): CosimBench {
    const { settings, build, wiring, links, allPorts } = this.#compiled;
    const { hangSeconds, periodNs } = settings;
    const recorder =
      options.vcd === undefined
        ? undefined
        : new DesignRecorder(options.vcd, { top: this.top, ports: allPorts, periodNs });
    let simulation: Simulation | undefined;
    try {
      simulation = build({ hangSeconds, onOutput: onOutput ?? settings.onOutput, dump: recorder?.dump });
      const part = new RtlPart(recorder?.watch(simulation) ?? simulation, wiring, this.top, this.roles, this.plan);
      part.resets = this.furtherResets;
      this.#tieOff(part);
      this.#powerUp(part);
      return new CosimBench({ ...options, ...this.system }, this.plan, part, links, recorder);
    } catch (error) {
      try {
        simulation?.close();
      } finally {
        recorder?.close();
      }
      throw error;
    }
  }

  #tieOff({ signals }: RtlPart): void {
    const { tie } = this.#compiled.settings;
    for (const signal of signals.values()) {
      const { name, direction, width } = signal;
      if (direction === 'input') signal.supply((idlesHigh(name) ? '1' : '0').repeat(width));
      if (!Object.hasOwn(tie, name)) continue;
      try {
        signal.supply(parseInteger(`${tie[name]}`) ?? tie[name]!);
      } catch (error) {
        throw new InputError(`${this.top}: cannot tie ${name}: ${(error as Error).message}`);
      }
    }
  }

  /** A name such as `ta` does not give its level. If all the answers are low in reset, the guess was wrong. */
  #powerUp(part: RtlPart): void {
    const driven = part.powerUp();
    const answers = this.#compiled.matches.filter(({ stem, enable }) => !enable && (stem === 'aack' || stem === 'ta'));
    const levelGuessed = answers.every(({ port, inverted }) => !inverted && !idlesHigh(port.name));
    if (!(levelGuessed && driven.asserted(BUS.aack_n) && driven.asserted(BUS.ta_n))) return;
    throw new InputError(
      `${this.top}: ${namesOf(answers.map(({ port }) => port))} are low in reset, so its pins seem to be active high. ` +
        `Say so for each in a --map file: { ports: { ${answers[0]!.port.name}: { pin: '${answers[0]!.stem}_n', invert: true } } }`,
    );
  }
}

function pinNameOf(match: Match, all: readonly Match[]): string {
  const { stem, enable, master = '', port } = match;
  if (enable) return `${stem}_oe`;
  const low = `${stem}_n` in BUS || ARBITRATION_STEMS.includes(stem);
  const split = all.some((other) => other.stem === stem && !other.enable && other.port.direction !== port.direction);
  return `${stem}${master}${low ? '_n' : ''}${split ? (port.direction === 'input' ? '_in' : '_out') : ''}`;
}
