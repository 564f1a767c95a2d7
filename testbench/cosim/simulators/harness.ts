import { InputError } from '../../../waves/files/input-error.js';
import { overrides } from './interface-declarations.js';
import type { InterfacePort } from './interface-ports.js';
import type { Design, Harness, Net, PortSlice, RtlPort } from './simulator.js';

export const HARNESS_MODULE = 'g2bus_harness';

/** The Verilog that both simulators share. It reads `clock`, `further` and `in`; `out` is the expression to send back. */
interface HarnessText {
  readonly body: string;
  readonly out: string;
}

/** A two-state simulator carries each word's unknown bits as 32 more bits; a four-state one has them built in. */
export function harnessText(
  design: Design,
  harness: Harness,
  states: 2 | 4,
  interfaces: readonly InterfacePort[] = [],
): HarnessText {
  return new HarnessWriter(harness, states, interfaces).write(design);
}

function partSelect(name: string, low: number, width: number, reversed = false): string {
  if (!reversed) return `${name}[${low + width - 1}:${low}]`;
  return `{${Array.from({ length: width }, (_, bit) => `${name}[${low + bit}]`).join(', ')}}`;
}

/** A part of `out`. */
interface Piece {
  readonly low: number;
  readonly width: number;
  readonly text: string;
}

class HarnessWriter {
  readonly #harness: Harness;
  readonly #twoState: boolean;
  readonly #wordBits: number;

  readonly #interfaces: readonly InterfacePort[];
  /** For an inout that is a wire inside an interface, that wire. No net of ours can be joined to it both ways. */
  readonly #innerWires = new Map<RtlPort, string>();

  constructor(harness: Harness, states: 2 | 4, interfaces: readonly InterfacePort[]) {
    this.#interfaces = interfaces;
    for (const [n, { members }] of interfaces.entries()) {
      for (const { name, port, isPort } of members)
        if (port.direction === 'inout' && !isPort) this.#innerWires.set(port, `interface${n}.${name}`);
    }
    this.#harness = harness;
    this.#twoState = states === 2;
    this.#wordBits = this.#twoState ? 64 : 32;
  }

  write({ top, parameters }: Design): HarnessText {
    const { ports, clocks, furtherClocks, nets } = this.#harness;
    const isMember = (port: RtlPort): boolean => this.#interfaces.some(({ name }) => port.name.startsWith(`${name}.`));
    const connections = ports
      .filter((port) => !isMember(port))
      .map((port) => `.\\${port.name} (${this.#portNet(port)})`);
    const inOrder = [...this.#interfaces.entries()].sort(([, a], [, b]) => a.position - b.position);
    for (const [n, { name, position }] of inOrder) connections.splice(position, 0, `.${name}(interface${n})`);
    const lines = [
      ...ports.flatMap((port) => this.#declare(port)),
      ...clocks.map((slice) => `assign ${this.#bits(slice)} = ${slice.inverted ? '~' : ''}clock;`),
      ...furtherClocks.map(
        ({ slice }, n) => `assign ${this.#bits(slice)} = ${slice.inverted ? '~' : ''}further[${n}];`,
      ),
      ...nets.flatMap((net) => [...this.#pull(top, net), ...net.sinks.map((sink) => this.#feed(net, sink))]),
      '/*verilator tracing_on*/',
      ...this.#interfaces.flatMap((port, n) => this.#instantiate(port, `interface${n}`)),
      `\\${top} ${overrides(parameters)} dut (${connections.join(', ')});`,
    ];
    return { body: lines.join('\n'), out: this.#join(nets.flatMap((net) => this.#readBack(net))) };
  }

  #instantiate({ type, parameters, members }: InterfacePort, instance: string): string[] {
    const connections = members.filter(({ isPort }) => isPort).map(({ name, port }) => `.${name}(${this.#wire(port)})`);
    const joins = members
      .filter(({ isPort, port }) => !isPort && port.direction !== 'inout')
      .map(({ name, port }) => {
        const [ours, theirs] = [this.#wire(port), `${instance}.${name}`];
        return port.direction === 'input' ? `assign ${theirs} = ${ours};` : `assign ${ours} = ${theirs};`;
      });
    return [`${type}${overrides(parameters)} ${instance} (${connections.join(', ')});`, ...joins];
  }

  #wire(port: RtlPort): string {
    return this.#innerWires.get(port) ?? `p${this.#harness.ports.indexOf(port)}`;
  }

  /** Icarus allows no pull-up on a net that a `logic` output drives, so there an output has a net to itself. */
  #portNet(port: RtlPort): string {
    return `${this.#wire(port)}${port.direction === 'output' && !this.#twoState ? '_own' : ''}`;
  }

  #declare(port: RtlPort): string[] {
    if (this.#innerWires.has(port)) return [];
    const [wire, portNet] = [this.#wire(port), this.#portNet(port)];
    const type = port.width > 1 ? `wire [${port.width - 1}:0]` : 'wire';
    return wire === portNet ? [`${type} ${wire};`] : [`${type} ${wire}, ${portNet};`, `assign ${wire} = ${portNet};`];
  }

  #bits({ port, low, width }: PortSlice, reversed = false): string {
    if (width === port.width && !reversed) return this.#wire(port);
    if (!this.#innerWires.has(port)) return partSelect(this.#wire(port), low, width, reversed);
    // That wire has the design's own range.
    const index = (bit: number): number => port.right + (port.left < port.right ? -bit : bit);
    if (!reversed) return `${this.#wire(port)}[${index(low + width - 1)}:${index(low)}]`;
    return `{${Array.from({ length: width }, (_, bit) => `${this.#wire(port)}[${index(low + bit)}]`).join(', ')}}`;
  }

  /** What a port shows, in the net's polarity and bit order. */
  #read(slice: PortSlice): string {
    return `${slice.inverted ? '~' : ''}${this.#bits(slice, slice.reversed && slice.width > 1)}`;
  }

  #pull(top: string, { pulledUp, source }: Net): string[] {
    if (!pulledUp || !source) return [];
    if (this.#innerWires.has(source.port)) {
      throw new InputError(
        `${top}: ${source.port.name} needs a pull-up, which Verilator cannot put on a wire of an interface. Give it an input and an output.`,
      );
    }
    return [`${source.inverted ? 'pulldown' : 'pullup'} (${this.#bits(source)});`];
  }

  #feed(net: Net, sink: Net['sinks'][number]): string {
    const low = net.word * this.#wordBits + net.shift;
    const bus = partSelect('in', low, sink.width, sink.reversed);
    const value =
      sink.port.direction === 'inout' ? this.#inoutDrive(net, sink, bus, low) : this.#inputValue(net, sink, bus);
    return `assign ${this.#bits(sink)} = ${value};`;
  }

  /** What we put on an inout, leaving room for the RTL's own drive. */
  #inoutDrive(net: Net, sink: PortSlice, bus: string, low: number): string {
    if (net.pulledUp) return `${bus} ? 1'bz : 1'b${sink.inverted ? 1 : 0}`;
    const value = `${sink.inverted ? '~' : ''}${bus}`;
    return this.#twoState ? `in[${low + 32}] && !in[${low}] ? ${sink.width}'bz : ${value}` : value;
  }

  /** What an input sees: the other parts' drive, and the RTL's own where a board would bring it back. */
  #inputValue({ pulledUp, source, enable }: Net, sink: Net['sinks'][number], bus: string): string {
    let value = bus;
    if (sink.loop && source?.width === sink.width && source.reversed === sink.reversed) {
      const own = this.#read({ ...source, reversed: false });
      if (pulledUp) value = `${bus} & ${own}`;
      else if (enable) value = own;
      if (enable) value = `${this.#read(enable)} ? ${value} : ${bus}`;
    }
    return sink.inverted ? `~(${value})` : value;
  }

  #readBack({ word, shift, pulledUp, source, enable }: Net): Piece[] {
    if (!source) return [];
    const { width, port } = source;
    const low = word * this.#wordBits + shift;
    const value = this.#read(source);
    const text = enable ? `(${this.#read(enable)} ? ${value} : ${width}'b${this.#twoState ? 0 : 'z'})` : value;
    if (!this.#twoState) return [{ low, width, text }];
    let floats = "1'b0";
    if (enable) floats = `!(${this.#read(enable)})`;
    else if (port.direction === 'inout' && !pulledUp) floats = `${this.#wire(port)} === ${port.width}'bz`;
    return [
      { low, width, text },
      { low: low + 32, width, text: `{${width}{${floats}}}` },
    ];
  }

  #join(pieces: Piece[]): string {
    const parts: string[] = [];
    let next = this.#harness.words * this.#wordBits;
    for (const { low, width, text } of pieces.sort((a, b) => b.low - a.low)) {
      if (next > low + width) parts.push(`${next - low - width}'b0`);
      parts.push(text);
      next = low;
    }
    if (next > 0) parts.push(`${next}'b0`);
    return `{${parts.join(', ')}}`;
  }
}
