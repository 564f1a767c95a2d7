import type { BusMode } from '../../model/protocol/mode.js';
import { BusWires, WORD } from '../../model/signals/bus-signals.js';
import type { Word } from '../../model/signals/wires.js';
import type { Contention } from '../check/sample.js';
import { type Driver, NO_CONTENTION, showContention } from './contention.js';
import { type Part, Port } from './part.js';

interface Attached {
  readonly part: Part;
  readonly port: Port;
}

/** The bus's wires and the parts on them. Parts read the old cycle and drive the next; only then does the bus change. */
export class Backplane {
  readonly wires: BusWires = new BusWires();
  contention: readonly Contention[] = NO_CONTENTION;
  readonly ports: Port[] = [];
  /** In the order of `ports`. */
  readonly drivers: Driver[] = [];

  private readonly mode: BusMode;
  private readonly masters: number;
  private readonly attached: Attached[] = [];
  private readonly settling: Attached[] = [];

  constructor(mode: BusMode, masters: number) {
    this.mode = mode;
    this.masters = masters;
  }

  /** Those that it clocks. */
  get parts(): Part[] {
    return this.attached.map(({ part }) => part);
  }

  /** A port for something that its owner clocks. */
  portFor(driver: Driver): Port {
    const port = new Port(this.wires, this.mode, this.masters);
    this.drivers.push(driver);
    this.ports.push(port);
    return port;
  }

  attach(part: Part): void {
    const attached = { part, port: this.portFor(part) };
    this.attached.push(attached);
    if (typeof part.settle === 'function') this.settling.push(attached);
  }

  clock(): void {
    const attached = this.attached;
    for (let index = 0; index < attached.length; index++) {
      const { part, port } = attached[index]!;
      part.clock(port);
    }
  }

  /** Resolves what the parts drive into the next cycle's wires. */
  commit(): void {
    const { wires } = this;
    this.#resolve();
    for (let index = 0; index < this.settling.length; index++) this.#settle(this.settling[index]!);
    pullUp(wires.control);
    pullUp(wires.arbitration);
    pullUp(wires.own);
  }

  /** If the part drove nothing before, its outputs are added without resolving the other ports again. */
  #settle({ part, port }: Attached): void {
    const onlyAdds = port.activeWords === 0 && this.contention === NO_CONTENTION;
    part.settle!(port);
    if (!onlyAdds) this.#resolve();
    else if (port.activeWords !== 0 && this.#add(port) !== 0) this.#checkContention();
  }

  #resolve(): void {
    const { ports } = this;
    let overlap = 0;
    this.wires.releaseBus();
    for (let index = 0; index < ports.length; index++) {
      const port = ports[index]!;
      if (port.activeWords !== 0) overlap |= this.#add(port);
    }
    if (overlap !== 0) this.#checkContention();
    else if (this.contention !== NO_CONTENTION) this.contention = NO_CONTENTION;
  }

  /** Returns 0 unless some wire now has two drivers. */
  #add({ driven, activeWords }: Port): number {
    const bus = this.wires;
    let overlap = 0;
    if (activeWords & (1 << WORD.control)) overlap |= bus.control.join(driven.control);
    if (activeWords & (1 << WORD.own)) overlap |= bus.own.join(driven.own);
    if (activeWords & (1 << WORD.arbitration)) overlap |= bus.arbitration.join(driven.arbitration);
    if (activeWords & (1 << WORD.a)) overlap |= bus.a.join(driven.a);
    if (activeWords & (1 << WORD.attributes)) overlap |= bus.attributes.join(driven.attributes);
    if (activeWords & (1 << WORD.dh)) overlap |= bus.dh.join(driven.dh);
    if (activeWords & (1 << WORD.dl)) overlap |= bus.dl.join(driven.dl);
    if (activeWords & (1 << WORD.dp)) overlap |= bus.dp.join(driven.dp);
    return overlap;
  }

  #checkContention(): void {
    this.contention = showContention(this.wires, this.ports, this.drivers);
  }
}

function pullUp(word: Word): void {
  const { level, unknown } = word;
  word.set(level | unknown, level & unknown);
}
