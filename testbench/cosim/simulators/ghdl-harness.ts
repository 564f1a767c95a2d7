import { FUNCTIONS_PACKAGE, linkText } from './ghdl-packages.js';
import { bitsOf, type TopEntity, type VhdlPort } from './ghdl-ports.js';
import { HARNESS_MODULE } from './harness.js';
import type { Harness, Net, PortSlice } from './simulator.js';

/** Some bits of a port or a word, as an expression of the type `std_ulogic_vector`. */
interface Piece {
  readonly low: number;
  readonly width: number;
  readonly text: string;
}

type Sink = Net['sinks'][number];

const SIGNAL_NAMES = /g2bus_(?:in\(\d+\)|clocks\(\d+\)|p\d+)/g;

function filled(level: string, width: number): string {
  return `std_ulogic_vector'("${level.repeat(width)}")`;
}

function joined(pieces: readonly Piece[], width: number, gap: string): string {
  const parts: string[] = [];
  let next = width;
  for (const piece of [...pieces].sort((a, b) => b.low - a.low)) {
    if (next > piece.low + piece.width) parts.push(filled(gap, next - piece.low - piece.width));
    parts.push(piece.text);
    next = piece.low;
  }
  return [...parts, ...(next > 0 ? [filled(gap, next)] : [])].join(' & ');
}

function invertedIf(inverted: boolean, text: string): string {
  return inverted ? `(not ${text})` : text;
}

/** The statement that gives a port the bits of `g2bus_value`. Bit by bit, it needs no name for the port's type. */
function assignment({ type, number, selector, port }: VhdlPort, target: string, operator: '<=' | ':='): string {
  const name = `${target}${selector}`;
  if (type.kind === 'integer') return `${name} ${operator} g2bus_t${number}(g2bus_integer(g2bus_value));`;
  const bit = `g2bus_value(${type.vector ? 'g2bus_n' : 0})`;
  const value = type.kind === 'logic' ? bit : type.kind === 'bit' ? `to_bit(${bit})` : `${bit} = '1'`;
  if (!type.vector) return `${name} ${operator} ${value};`;
  const index = `${port.right} ${port.left < port.right ? '-' : '+'} g2bus_n`;
  return `for g2bus_n in g2bus_value'range loop ${name}(${index}) ${operator} ${value}; end loop;`;
}

/** Wires the top entity to the exchange, as `harness.ts` does a Verilog module. */
class HarnessWriter {
  readonly #top: TopEntity;
  readonly #ports: ReadonlyMap<string, VhdlPort>;
  readonly #harness: Harness;

  constructor(top: TopEntity, ports: readonly VhdlPort[], harness: Harness) {
    this.#top = top;
    this.#ports = new Map(ports.map((port) => [port.name, port]));
    this.#harness = harness;
  }

  write(): string {
    const driven = [...this.#ports.values()].filter(({ direction }) => direction !== 'output');
    const declarations = [
      'signal g2bus_in, g2bus_out : g2bus_words;',
      'signal g2bus_clocks : g2bus_clock_levels;',
      ...this.#top.entity.ports.flatMap((_, number) => this.#declare(number, driven)),
    ];
    const statements = [
      'g2bus_pipes : entity work.g2bus_link port map (g2bus_clocks, g2bus_in, g2bus_out);',
      ...driven.map((port) => this.#drive(port)),
      ...Array.from({ length: this.#harness.words }, (_, word) => `g2bus_out(${word}) <= ${this.#readBack(word)};`),
      this.#top.instance,
    ];
    return this.#top.wrapper(HARNESS_MODULE, 'use work.g2bus_exchange.all;', declarations, statements);
  }

  /** A port's signal, which starts with the value of the first clock. */
  #declare(number: number, driven: readonly VhdlPort[]): string[] {
    const { usual } = this.#top.entity.ports[number]!;
    const members = driven.filter((port) => port.number === number);
    const subtype = `g2bus_t${number}${usual ? ` := ${usual}` : ''}`;
    if (members.length === 0) return [`signal g2bus_p${number} : ${subtype};`];
    return [
      `impure function g2bus_f${number} return g2bus_t${number} is variable g2bus_port : ${subtype};`,
      ...members.map(
        (member, n) =>
          `procedure g2bus_set${n} is constant ${this.#value(member)} := ${this.#fed(member, true)}; begin ${assignment(member, 'g2bus_port', ':=')} end;`,
      ),
      `begin ${members.map((_, n) => `g2bus_set${n};`).join(' ')} return g2bus_port; end;`,
      `signal g2bus_p${number} : g2bus_t${number} := g2bus_f${number};`,
    ];
  }

  #value({ port }: VhdlPort): string {
    return `g2bus_value : std_ulogic_vector(${port.width - 1} downto 0)`;
  }

  #drive(member: VhdlPort): string {
    const value = this.#fed(member, false);
    const signals = [...new Set(value.match(SIGNAL_NAMES))];
    const wait = signals.length > 0 ? `wait on ${signals.join(', ')};` : 'wait;';
    return `process variable ${this.#value(member)}; begin g2bus_value := ${value}; ${assignment(member, `g2bus_p${member.number}`, '<=')} ${wait} end process;`;
  }

  /** All that we put on a port. `first` asks for its value before there are any signals. */
  #fed({ name, port }: VhdlPort, first: boolean): string {
    const { clocks, furtherClocks, nets } = this.#harness;
    const prefix = first ? 'g2bus_first_' : 'g2bus_';
    const isHere = (slice: PortSlice): boolean => slice.port.name === name;
    const clock = (slice: PortSlice, n: number): Piece[] =>
      isHere(slice) ? [{ ...slice, text: invertedIf(slice.inverted, `g2bus_one(${prefix}clocks(${n}))`) }] : [];
    const feed = (net: Net, sink: Sink): Piece => {
      const bits = `${prefix}in(${net.word})(${net.shift + sink.width - 1} downto ${net.shift})`;
      const bus = sink.reversed ? `g2bus_reverse(${bits})` : bits;
      const isInout = port.direction === 'inout';
      return { ...sink, text: isInout ? this.#inoutDrive(net, sink, bus) : this.#inputValue(net, sink, bus, first) };
    };
    const pieces = [
      ...clocks.flatMap((slice) => clock(slice, 0)),
      ...furtherClocks.flatMap(({ slice }, n) => clock(slice, n + 1)),
      ...nets.flatMap((net) => net.sinks.filter(isHere).map((sink) => feed(net, sink))),
    ];
    return joined(pieces, port.width, 'Z');
  }

  /** What we put on an inout, leaving room for the RTL's own drive. */
  #inoutDrive({ pulledUp }: Net, { inverted, width }: Sink, bus: string): string {
    if (pulledUp) return `g2bus_choose(${bus}, ${inverted ? '"L", "1"' : '"H", "0"'})`;
    return inverted ? `g2bus_choose(g2bus_one(${bus} = ${filled('Z', width)}), ${bus}, not ${bus})` : bus;
  }

  /** What an input sees: the other parts' drive, and the RTL's own where a board would bring it back. */
  #inputValue(net: Net, sink: Sink, bus: string, first: boolean): string {
    const { pulledUp, source, enable } = net;
    let value = bus;
    if (!first && sink.loop && source?.width === sink.width && source.reversed === sink.reversed) {
      const own = this.#read({ ...source, reversed: false }, pulledUp);
      if (pulledUp) value = `(${bus} and ${own})`;
      else if (enable) value = `to_x01z(${own})`;
      if (enable) value = `g2bus_choose(${this.#read(enable)}, ${value}, ${bus})`;
    }
    return invertedIf(sink.inverted, value);
  }

  /** What a port shows, in the net's polarity and bit order. */
  #read({ port, low, width, reversed, inverted }: PortSlice, pulledUp = false): string {
    let text = bitsOf(this.#ports.get(port.name)!, port.width);
    if (width !== port.width) text = `g2bus_slice(${text}, ${low}, ${width})`;
    if (reversed) text = `g2bus_reverse(${text})`;
    if (pulledUp) text = `g2bus_pull(${text}, '${inverted ? 0 : 1}')`;
    return invertedIf(inverted, text);
  }

  #readBack(word: number): string {
    const pieces = this.#harness.nets.flatMap((net): Piece[] => {
      const { shift, pulledUp, source, enable } = net;
      if (!source || net.word !== word) return [];
      const { width } = source;
      const value = this.#read(source, pulledUp);
      const text = enable ? `g2bus_choose(${this.#read(enable)}, ${value}, ${filled('Z', width)})` : value;
      return [{ low: shift, width, text }];
    });
    return joined(pieces, 32, '0');
  }
}

export function vhdlHarness(top: TopEntity, ports: readonly VhdlPort[], harness: Harness): string {
  return [FUNCTIONS_PACKAGE, linkText(harness), new HarnessWriter(top, ports, harness).write()].join('\n');
}
