import { HARD_RESET_CYCLES } from '../../../model/protocol/reset.js';
import {
  BUS,
  type BusSignal,
  BusWires,
  HRESET,
  MASTERS,
  type MasterSignals,
  OWN_STEMS,
  WORD,
} from '../../../model/signals/bus-signals.js';
import type { Part, Port } from '../../agents/part.js';
import type { Side } from '../../check/results.js';
import type { FurtherReset } from '../ports/clocks-and-resets.js';
import type { Roles } from '../ports/roles.js';
import type { Simulation } from '../simulators/simulator.js';
import { BusExchange } from './bus-exchange.js';
import { RtlSignal } from './rtl-signal.js';
import { type ReadyOptions, StartUp } from './start-up.js';
import type { Wiring } from './wiring.js';

const OPTIONAL_ATTRIBUTES = BUS.tsiz.mask | BUS.tc.mask | BUS.cse.mask;
const MASTER_WORDS = (1 << WORD.attributes) | (1 << WORD.own);

/** The RTL as a master. One that cannot see a bus's busy line gets its grant only while that bus is free. */
export interface OwnMaster {
  readonly number: number;
  readonly seesAddressBusy: boolean;
  readonly seesDataBusy: boolean;
}

interface Surroundings {
  readonly startUp: ReadyOptions;
  readonly ownMaster: OwnMaster | undefined;
  /** Bits of the arbitration word that are tied asserted. */
  readonly tiedGrants: number;
}

/** A simulation as a part on the bus. */
export class RtlPart implements Part {
  readonly name: string;
  readonly signals: ReadonlyMap<string, RtlSignal>;
  /** Called around each exchange, when the cores' outputs are those of the new cycle. */
  hooks: { before(others: BusWires): void; after(): void } | undefined;
  /** Keeps the RTL's master from starting anything, so that the bus can drain. */
  paused = false;
  /** Inputs that are asserted with hard reset, until a test drives them itself. */
  resets: readonly FurtherReset[] = [];
  /** Whether `outputs` is kept up to date. */
  notesOutputs = false;
  /** A BG that is tied is negated while this is true. */
  withholdsTiedGrant: (() => boolean) | undefined;
  /** Only for a design that must be waited for. */
  readonly startUp: StartUp | undefined;

  readonly #simulation: Simulation;
  readonly #exchange: BusExchange;
  readonly #wiring: Wiring;
  readonly #roles: Roles;
  readonly #master: OwnMaster | undefined;
  readonly #tiedGrants: number;
  readonly #activeWords: number;
  #inFirstReset = true;
  #inReset = false;

  constructor(simulation: Simulation, wiring: Wiring, name: string, roles: Roles, plan: Surroundings) {
    const { ownMaster: master, tiedGrants } = plan;
    const exchange = new BusExchange(simulation, wiring);
    this.name = name;
    this.signals = new Map(
      wiring.sideband.map((sideband) => [
        sideband.port.name,
        new RtlSignal(sideband, exchange.sidebandIn, exchange.sidebandOut),
      ]),
    );
    this.startUp = plan.startUp.ready === undefined ? undefined : new StartUp(name, plan.startUp, this.signals);
    this.#simulation = simulation;
    this.#exchange = exchange;
    this.#wiring = wiring;
    this.#roles = roles;
    this.#master = master;
    this.#tiedGrants = tiedGrants;
    this.#activeWords = exchange.drivenWords | (tiedGrants ? 1 << WORD.arbitration : 0) | (master ? MASTER_WORDS : 0);
  }

  get outputs(): Readonly<Pick<BusExchange, 'assertedControls' | 'drivesData'>> {
    return this.#exchange;
  }

  /** Gives the design a full hard reset on an idle bus before the bench's first cycle, and returns what it then drives. */
  powerUp(): BusWires {
    const idle = new BusWires();
    const driven = new BusWires();
    idle.setWord(WORD.control, HRESET, 0, 0);
    this.#setReset(true);
    for (let clock = 0; clock < HARD_RESET_CYCLES; clock++) this.#exchange.run(idle, driven, 0, 0);
    return driven;
  }

  /** Releases the bus, so that `settle` sees the others' outputs alone. */
  clock(port: Port): void {
    port.activeWords = 0;
  }

  settle(port: Port): void {
    const { resolved, driven } = port;
    const master = this.#master;
    const exchange = this.#exchange;
    const withheld = this.withholdsTiedGrant?.() ? this.#tiedGrants & MASTERS[0]!.bg.mask : 0;
    const tied = this.#tiedGrants & ~withheld;
    if (master) driven.setWord(WORD.attributes, -1, 0, -1);
    if ((resolved.control.low & HRESET) === 0) exchange.hidesReset = false;
    const inReset = (resolved.control.low & HRESET) !== 0 && !exchange.hidesReset;
    if (inReset !== this.#inReset) this.#setReset(inReset);
    this.hooks?.before(resolved);
    exchange.run(resolved, driven, tied, master ? this.#hiddenGrants(resolved, master) : 0);
    this.hooks?.after();
    this.startUp?.clock(inReset);
    if (this.notesOutputs) exchange.noteOutputs(resolved);
    if (withheld !== 0) driven.setWord(WORD.arbitration, withheld, 0, -1);
    if (tied !== 0) driven.setWord(WORD.arbitration, tied, 0, 0);
    if (master) this.#completeMaster(resolved, driven, MASTERS[master.number]!);
    port.activeWords = this.#activeWords;
  }

  isReady(): boolean {
    return this.startUp?.isReady() ?? true;
  }

  startAhead(): boolean {
    this.#exchange.hidesReset = this.startUp !== undefined;
    return this.isReady();
  }

  sideOf({ stem }: BusSignal): Side {
    return this.#roles.sideOf(stem);
  }

  close(): void {
    this.#simulation.close();
  }

  #setReset(asserted: boolean): void {
    this.#inReset = asserted;
    for (const { name, activeLow } of this.resets) {
      const signal = this.signals.get(name)!;
      if (!signal.driven) signal.supply(Number(asserted !== activeLow));
    }
    if (asserted || !this.#inFirstReset) return;
    this.#inFirstReset = false;
    this.#simulation.resetEnded();
  }

  #hiddenGrants(others: BusWires, { number, seesAddressBusy, seesDataBusy }: OwnMaster): number {
    const { bg, dbg } = MASTERS[number]!;
    const noAddress = this.paused || (!seesAddressBusy && others.asserted(BUS.abb_n));
    return (noAddress ? bg.mask : 0) | (!seesDataBusy && others.asserted(BUS.dbb_n) ? dbg.mask : 0);
  }

  /** Gives the attributes that a master lacks their idle values, and says which of the bus's signals it drives. */
  #completeMaster(others: BusWires, driven: BusWires, own: MasterSignals): void {
    if (driven.a.floating !== -1) {
      const high = this.#wiring.pulledUp[WORD.attributes]!;
      const idle = high | (OPTIONAL_ATTRIBUTES & ~this.#wiring.drivable[WORD.attributes]!);
      const open = driven.attributes.floating & others.attributes.floating;
      driven.setWord(WORD.attributes, idle & open, high, 0);
    }
    for (const stem of OWN_STEMS) driven.setAsserted(own[stem], driven.asserted(BUS[`${stem}_n`]));
    if (this.paused) driven.release(own.br);
  }
}
