import { ARTRY, BUS, HRESET, SHARED_WORDS } from '../../../model/signals/bus-signals.js';
import { CORE, CORE_WORD, CoreWires } from '../../../model/signals/core-signals.js';
import { PINS, type PinName } from '../../../model/signals/pin-table.js';
import type { DrivenWire } from '../../../model/signals/wire.js';
import { type BenchCore, isBusInput } from '../../agents/master-socket.js';
import type { SampledCore } from './bus-builder.js';
import type { Instance } from './instance.js';

const SIDEBAND_WORDS = [CORE_WORD.sidebandIn, CORE_WORD.staticIn, CORE_WORD.svr];
const SIDEBAND_PINS = PINS.filter(({ name, direction }) => direction === 'in' && !isBusInput(name)).map(
  ({ name }) => name,
);

/** One of the bench's cores, on the ports of its instance. */
export class ServedCore implements SampledCore {
  readonly instance: Instance;
  readonly core: BenchCore;
  readonly name: string;
  readonly pins = new CoreWires();
  /** What an unconnected input reads as. */
  readonly #idle = new CoreWires();
  /** The ports as the core's sideband inputs last followed them. */
  readonly #followed = new CoreWires();
  /** BR is asserted for a test, though the core has nothing to do. */
  #idleRequest = false;

  constructor(instance: Instance, core: BenchCore) {
    this.instance = instance;
    this.core = core;
    this.name = core.name;
    // A `g2_core` whose straps are left open must not float outputs that go straight into logic.
    for (const name of SIDEBAND_PINS.filter((pin) => pin.endsWith('_tre')))
      this.#input(name).set(Number(instance.onWires));
    this.#idle.copyFrom(core.wires);
    this.pins.copyFrom(core.wires);
  }

  /** The digits of the next reply. */
  get outputs(): string {
    const { wires } = this.core;
    const { level, unknown } = wires.enables;
    if (this.#idleRequest) wires.setAsserted(CORE.core_br, true);
    const digits = this.instance.outputsOf(wires);
    wires.enables.set(level, unknown);
    return digits;
  }

  /** One rising edge, with the instance's latest sample. */
  tick(inReset: boolean, idleRequest: boolean): void {
    const { wires } = this.core;
    const { ports } = this.instance;
    for (let word = 0; word < SHARED_WORDS; word++) wires.words[word]!.copyFrom(ports.words[word]!);
    wires.grants.copyFrom(ports.grants);
    if (inReset) wires.inputs.control.merge(HRESET, 0, 0);
    this.#followSideband();
    this.pins.copyFrom(wires);
    if (this.#idleRequest) this.pins.setAsserted(CORE.core_br, true);
    // After ARTRY, only a snooper with a push may request (9.3.3).
    this.#idleRequest = idleRequest && (wires.inputs.control.low & ARTRY) === 0;
    this.core.tick();
  }

  /** Gives the core the state that a hard reset leaves, between two edges of an idle bus, where no pin shows it. */
  clear(): void {
    const { core } = this;
    const { boots } = core;
    const { level, unknown } = core.wires.inputs.control;
    core.boots = false;
    for (const asserted of [true, false]) {
      core.wires.inputs.setAsserted(BUS.hreset_n, asserted);
      core.tick();
    }
    core.boots = boots;
    core.wires.inputs.control.set(level, unknown);
  }

  /** Only a port that changes is copied, so that a test can drive a pin whose port stays still. */
  #followSideband(): void {
    const { ports } = this.instance;
    const followed = this.#followed;
    if (SIDEBAND_WORDS.every((word) => ports.words[word]!.changesFrom(followed.words[word]!) === 0)) return;
    for (const name of SIDEBAND_PINS) {
      const bits = ports.bits(CORE[name]);
      if (bits !== followed.bits(CORE[name]))
        this.#input(name).set(/^z+$/.test(bits) ? this.#idle.bits(CORE[name]) : bits);
    }
    followed.copyFrom(ports);
  }

  #input(name: PinName): DrivenWire {
    return this.core.pins[name] as DrivenWire;
  }
}
