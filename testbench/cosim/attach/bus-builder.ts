import { enabledControls } from '../../../model/bus/bus-drivers.js';
import {
  AACK,
  BUS,
  type BusSignal,
  type BusWires,
  DBB,
  DRTRY,
  IDLE_ATTRIBUTES,
  MASTERS,
  OWN_STEMS,
  TA,
  TS,
  WORD,
} from '../../../model/signals/bus-signals.js';
import { CORE, type CoreWires } from '../../../model/signals/core-signals.js';
import type { Word } from '../../../model/signals/wires.js';
import { NO_CONTENTION } from '../../agents/contention.js';
import type { Side } from '../../check/results.js';
import type { Contention } from '../../check/sample.js';
import type { Instance } from './instance.js';

const ADDRESS_WORDS = [WORD.a, WORD.attributes];
const DATA_WORDS = [WORD.dh, WORD.dl, WORD.dp];
const GRANT_STEMS = ['bg', 'dbg', 'dbwo'] as const;
/** The attributes that a master need not have. */
const OPTIONAL_ATTRIBUTES = IDLE_ATTRIBUTES | BUS.tc.mask | BUS.cse.mask;
const SIGNALS = Object.values(BUS);

/** A core's instance, and its pins as its latest edge found them. */
export interface SampledCore {
  readonly instance: Instance;
  readonly name: string;
  readonly pins: CoreWires;
}

/** Adds a view of active-low lines with pull-ups: 0 wins over x, and x over 1 and z. */
function joinLow(bus: Word, level: number, unknown: number): void {
  const low = bus.low | ~(level | unknown);
  bus.set(~low, ((bus.level & bus.unknown) | (level & unknown)) & ~low);
}

function fillFloating(bus: Word, { level, unknown }: Word): void {
  bus.merge(bus.floating, level, unknown);
}

function sideOf({ word, stem }: BusSignal): Side {
  return (DATA_WORDS as number[]).includes(word) ? 'slave' : stem === 'artry' ? 'snooper' : 'system';
}

/**
 * Works out the bus from what the instances see. A `g2_core` may sit behind multiplexers, so that its inputs lack its own
 * outputs and hold stale values between tenures. So a core's enabled outputs come first, and the inputs count only in
 * the cycles in which another part is due to drive them.
 */
export class BusBuilder {
  contention: readonly Contention[] = NO_CONTENTION;
  /** In this cycle, a master that is not one of our cores asserts TS. */
  otherMasterStarts = false;
  /** The words of the bus that one of our cores drives in this cycle. */
  ownAddress = false;
  ownData = false;

  readonly #bus: BusWires;
  readonly #cores: readonly SampledCore[];
  /** Those that see the most come first. */
  readonly #instances: readonly Instance[];
  #otherAddressTenure = false;

  constructor(bus: BusWires, cores: readonly SampledCore[], monitor: Instance | undefined) {
    const instances = [...(monitor ? [monitor] : []), ...cores.map(({ instance }) => instance)];
    this.#bus = bus;
    this.#cores = cores;
    this.#instances = instances.sort((a, b) => Number(b.onWires) - Number(a.onWires));
  }

  build(inReset: boolean): void {
    const bus = this.#bus;
    bus.releaseBus();
    bus.control.set(-1, 0);
    bus.arbitration.set(-1, 0);
    bus.own.set(-1, 0);
    this.contention = NO_CONTENTION;
    for (const { ports } of this.#instances)
      joinLow(bus.control, ports.inputs.control.level, ports.inputs.control.unknown);
    if (this.#cores.length === 0) this.#copyMonitor();
    else this.#joinCores(inReset);
    if (bus.control.low & TS || this.#otherAddressTenure) {
      bus.attributes.merge(bus.attributes.floating & OPTIONAL_ATTRIBUTES, IDLE_ATTRIBUTES, 0);
    }
    if (inReset || !(bus.control.unknown & BUS.hreset_n.mask)) bus.setAsserted(BUS.hreset_n, inReset);
    if (inReset || bus.control.low & AACK) this.#otherAddressTenure = false;
  }

  #copyMonitor(): void {
    const bus = this.#bus;
    const { ports } = this.#instances[0]!;
    for (const word of [...ADDRESS_WORDS, ...DATA_WORDS]) bus.words[word]!.copyFrom(ports.words[word]!);
    joinLow(bus.arbitration, ports.grants.level, ports.grants.unknown);
    this.otherMasterStarts = (bus.control.low & TS) !== 0;
    this.#otherAddressTenure ||= this.otherMasterStarts;
  }

  #joinCores(inReset: boolean): void {
    const bus = this.#bus;
    let asserted = 0;
    this.ownAddress = this.ownData = false;
    for (const [number, core] of this.#cores.entries()) asserted |= this.#addCore(core, number, inReset);
    const others = bus.control.low & ~asserted;
    this.otherMasterStarts = (others & TS) !== 0;
    this.#otherAddressTenure ||= this.otherMasterStarts;
    // What counts in a read is what the core itself gets.
    const reader = others & DBB ? undefined : this.#cores.find(({ pins }) => pins.asserted(CORE.core_dh_ien));
    const beat = (others & (TA | DRTRY)) !== 0;
    if (reader && beat) this.#fill([WORD.dh, WORD.dl], reader.instance.ports);
    for (const { ports, onWires, twoState } of this.#instances) {
      const showsFloating = onWires && !twoState;
      if (showsFloating || this.#otherAddressTenure) this.#fill(ADDRESS_WORDS, ports);
      // The data inputs of a `g2_core` need not carry another master's data.
      if (showsFloating || (onWires ? beat || others & DBB : reader && beat)) this.#fill(DATA_WORDS, ports);
    }
  }

  /** Returns the control lines that it asserts. */
  #addCore(core: SampledCore, number: number, inReset: boolean): number {
    const bus = this.#bus;
    const { pins, instance } = core;
    const own = MASTERS[number]!;
    const controls = enabledControls(pins.enables.level);
    const asserted = controls & pins.outputs.control.low;
    joinLow(bus.control, ~asserted, 0);
    bus.setAsserted(own.br, pins.asserted(CORE.core_br));
    for (const stem of GRANT_STEMS) {
      const pin = CORE[`core_${stem}`];
      const level = pins.get(pin);
      const unknown = pins.unknownBits(pin);
      bus.set(own[stem], level | unknown, level & unknown);
    }
    for (const stem of OWN_STEMS) bus.setAsserted(own[stem], (asserted & BUS[`${stem}_n`].mask) !== 0);
    const address = pins.asserted(CORE.core_a_oe);
    const data = pins.asserted(CORE.core_d_oe);
    this.ownAddress ||= address;
    this.ownData ||= data;
    if (address) this.#fill(ADDRESS_WORDS, pins.outputs);
    if (data) this.#fill(DATA_WORDS, pins.outputs);
    if (instance.onWires && !inReset && (controls !== 0 || data)) this.#findContention(core, controls, address, data);
    return asserted;
  }

  #fill(words: readonly number[], from: Pick<CoreWires, 'words'>): void {
    for (const word of words) fillFloating(this.#bus.words[word]!, from.words[word]!);
  }

  /** A wire that does not show what a `g2_cpu` drives on it has a second driver. */
  #findContention({ name, pins, instance }: SampledCore, controls: number, address: boolean, data: boolean): void {
    for (const signal of SIGNALS) {
      const { word, mask } = signal;
      const driven = word === WORD.control ? controls & mask : word >= WORD.dh ? data : address;
      if (!driven || (instance.ports.words[word]!.changesFrom(pins.outputs.words[word]!) & mask) === 0) continue;
      const found = { signal: signal.name, drivers: [name, 'another part'], side: sideOf(signal) };
      this.contention = [...this.contention, found];
    }
  }
}
