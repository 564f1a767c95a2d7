import { BUS, BUS_SIGNALS, type BusSignal, MASTERS, WORD } from '../../../model/signals/bus-signals.js';
import { type Field, field } from '../../../model/signals/wires.js';
import { InputError } from '../../../waves/files/input-error.js';
import { grouped } from '../../../waves/grouping.js';
import { widthOfStem } from '../../trace/names/pin-names.js';
import { enableFor } from '../ports/enables.js';
import type { Match } from '../ports/match.js';
import { signalOfStem } from '../ports/port-names.js';
import { isArbitration, type Roles } from '../ports/roles.js';
import type { Harness, Net, PortSlice, RtlPort } from '../simulators/simulator.js';

/** The exchange starts with these words of the bus's `Wires`; the sideband ports follow. */
export const EXCHANGED_BUS_WORDS: number = WORD.arbitration + 1;

/** A sideband port, which is any that is no bus pin, and its place in the exchange, rightmost 32 bits first. */
export interface SidebandPort {
  readonly port: RtlPort;
  readonly fields: readonly Field[];
}

/** Bits of the bus, by word. */
type Masks = Int32Array;

export interface Wiring {
  readonly harness: Omit<Harness, 'furtherClocks' | 'dumps'>;
  readonly sideband: readonly SidebandPort[];
  /** What the RTL can drive. */
  readonly drivable: Masks;
  /** Read from an inout, where our own drive comes back too. */
  readonly bidirectional: Masks;
  /** Read from an output with no enable, which can only go through a multiplexer and so gives way to any other driver. */
  readonly weak: Masks;
  readonly pulledUp: Masks;
}

/** The bits of one port that carry one bus signal. */
interface Connection {
  readonly match: Match;
  readonly signal: BusSignal;
  /** From the signal's rightmost bit. */
  readonly offset: number;
  readonly slice: PortSlice;
}

function wholePort({ port, inverted, reversed }: Match): PortSlice {
  return { port, low: 0, width: port.width, inverted, reversed };
}

/** The part of a port that lies in a signal, whose bit 0 is bit `start` of the pin that the port is named for. */
function overlap(match: Match, signal: BusSignal, start: number): Connection[] {
  const first = Math.max(match.first, start);
  const end = Math.min(match.first + match.port.width, start + signal.width);
  if (first >= end) return [];
  const low = match.reversed ? first - match.first : match.first + match.port.width - end;
  return [
    { match, signal, offset: start + signal.width - end, slice: { ...wholePort(match), low, width: end - first } },
  ];
}

function connectionsOf(match: Match, roles: Roles, ownMaster: number): Connection[] {
  if (isArbitration(match)) {
    return (roles.isOwn(match) ? [ownMaster] : roles.mastersOf(match)).map((master, low) => {
      const signal = MASTERS[master]![match.stem as 'br'];
      return { match, signal, offset: 0, slice: { ...wholePort(match), low, width: 1 } };
    });
  }
  if (match.stem === 'd') return [...overlap(match, BUS.dh, 0), ...overlap(match, BUS.dl, BUS.dh.width)];
  return overlap(match, signalOfStem(match.stem)!, 0);
}

/** The bit of an enable port that covers a bit of a signal, which is counted from the signal's right. */
function enableBit(enable: Match, signal: BusSignal, bit: number, matches: readonly Match[]): number {
  const fromLeft = signal.width - 1 - bit;
  const inData = { dh: fromLeft, dl: BUS.dh.width + fromLeft, dp: 8 * fromLeft }[signal.stem];
  const place = enable.stem === signal.stem ? fromLeft : (inData ?? 0);
  const isNarrow = !matches.some(
    ({ stem, first, port }) =>
      stem === 'dl' || (stem === 'd' && first + port.width > BUS.dh.width && port !== enable.port),
  );
  const span = enable.stem === 'd' && isNarrow ? BUS.dh.width : widthOfStem(enable.stem);
  const index = Math.floor(((place % span) * enable.port.width) / span);
  return enable.reversed ? index : enable.port.width - 1 - index;
}

function sliceOf<Slice extends PortSlice>(slice: Slice, low: number, width: number): Slice {
  return { ...slice, low: slice.low + (slice.reversed ? slice.width - low - width : low), width };
}

/** Gives an output its enable. One with a bit for each lane splits the net into those lanes. */
function withEnable(net: Net, { signal, offset }: Connection, matches: readonly Match[]): Net[] {
  const { source } = net;
  const enable = source?.port.direction === 'output' ? enableFor(signal.stem, matches) : undefined;
  if (!source || !enable) return [net];
  const bits = Array.from({ length: source.width }, (_, n) => enableBit(enable, signal, offset + n, matches));
  return [...new Set(bits)].map((bit) => {
    const low = bits.indexOf(bit);
    const width = bits.lastIndexOf(bit) + 1 - low;
    return {
      ...net,
      shift: net.shift + low,
      sinks: net.sinks.map((sink) => sliceOf(sink, low, width)),
      source: sliceOf(source, low, width),
      enable: { ...wholePort(enable), low: bit, width: 1 },
    };
  });
}

/** Joins the connections that cover the same bits of one signal. */
function netOf(top: string, connections: readonly Connection[]): Net {
  const { signal, offset } = connections[0]!;
  const sources = connections.filter(({ slice }) => slice.port.direction !== 'input' && signal !== BUS.hreset_n);
  if (sources.length > 1) {
    const names = sources.map(({ slice }) => slice.port.name).join(' and ');
    throw new InputError(`${top}: ${names} both seem to drive ${signal.name}. Give one as null in a --map file.`);
  }
  const source = sources[0]?.slice;
  const sinks = connections.filter(({ slice }) => slice.port.direction !== 'output');
  return {
    word: signal.word,
    shift: signal.shift + offset,
    pulledUp: signal.active === 'low',
    sinks: sinks.map(({ slice, match }) => ({ ...slice, loop: !match.fromCore })),
    source,
  };
}

function placeSideband(ports: readonly RtlPort[]): { sideband: SidebandPort[]; words: number } {
  let word = EXCHANGED_BUS_WORDS - 1;
  let shift = 32;
  const sideband = ports.map((port) => {
    const fields = Array.from({ length: Math.ceil(port.width / 32) }, (_, n) => {
      const width = Math.min(32, port.width - 32 * n);
      if (shift + width > 32) [word, shift] = [word + 1, 0];
      shift += width;
      return field(port.name, width, 'value', word, shift - width);
    });
    return { port, fields };
  });
  return { sideband, words: word + 1 };
}

function sidebandNets({ port, fields }: SidebandPort): Net[] {
  return fields.map(({ word, shift, width }, n) => {
    const slice = { port, low: 32 * n, width, inverted: false, reversed: false };
    const sinks = port.direction === 'output' ? [] : [{ ...slice, loop: false }];
    const source = port.direction === 'input' ? undefined : slice;
    return { word, shift, pulledUp: false, sinks, source };
  });
}

function carriesValue({ word }: Net): boolean {
  return word !== WORD.control && word !== WORD.arbitration;
}

function masksOf(nets: readonly Net[], wanted: (net: Net, source: PortSlice) => boolean): Masks {
  const masks = new Int32Array(EXCHANGED_BUS_WORDS);
  for (const net of nets) {
    if (net.source && wanted(net, net.source))
      masks[net.word]! |= field('', net.source.width, 'value', 0, net.shift).mask;
  }
  return masks;
}

interface WiringInput {
  readonly top: string;
  readonly matches: readonly Match[];
  readonly unmatched: readonly RtlPort[];
  readonly roles: Roles;
  /** The number that the RTL has if it is a master. */
  readonly ownMaster: number;
  readonly periodNs: number;
}

export function wire({ top, matches, unmatched, roles, ownMaster, periodNs }: WiringInput): Wiring {
  const pins = matches.filter(({ stem, enable }) => stem !== 'clk' && !enable);
  const groups = grouped(
    pins.flatMap((match) => connectionsOf(match, roles, ownMaster)),
    ({ signal, offset, slice }) => `${signal.name} ${offset} ${slice.width}`,
  );
  const nets = [...groups.values()].flatMap((connections) =>
    withEnable(netOf(top, connections), connections[0]!, matches),
  );
  const { sideband, words } = placeSideband(unmatched);
  const pulledUp = new Int32Array(EXCHANGED_BUS_WORDS);
  for (const { word, mask, active } of BUS_SIGNALS.values()) {
    if (active === 'low' && word < EXCHANGED_BUS_WORDS) pulledUp[word]! |= mask;
  }
  return {
    harness: {
      ports: [...matches.map(({ port }) => port), ...unmatched],
      clocks: matches.filter(({ stem }) => stem === 'clk').map(wholePort),
      nets: [...nets, ...sideband.flatMap(sidebandNets)],
      words,
      periodNs,
    },
    sideband,
    drivable: masksOf(nets, () => true),
    bidirectional: masksOf(nets, (_, { port }) => port.direction === 'inout'),
    weak: masksOf(nets, (net, { port }) => port.direction === 'output' && !net.enable && carriesValue(net)),
    pulledUp,
  };
}
