import { ARBITRATION_STEMS, BUS, MASTERS } from '../../../model/signals/bus-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import { counted } from '../../../waves/text/layout.js';
import { findClocks, findResets } from '../../trace/names/clock-reset-names.js';
import { type BusPin, isPerMaster, readings, stemsOf, widthOfStem } from '../../trace/names/pin-names.js';
import type { RtlPort } from '../simulators/simulator.js';
import { oneEnablePerPin, refuseUnmatchedEnables } from './enables.js';
import { type Match, namesOf, withoutMatches } from './match.js';
import { refuseNearPorts } from './near-ports.js';
import type { PortMap, PortTarget } from './port-map.js';
import { busPinsOf } from './record-members.js';

type Reading = BusPin<{ readonly name: string; readonly width: number }>;

const WIDTHS = [1, 2, 3, 4, 5, 8, 32, 64];
const PIN_NAMES = [...Object.keys(BUS), ...Object.values(MASTERS[0]!).map(({ name }) => name), 'd', 'd_oe', 'clk'];
const ADDRESS_BITS = 32;
const PARITY_STEMS = ['ap', 'dp'];

/** What a name would mean under a pattern, whatever its width. */
function readName(name: string, pattern: string): Reading | undefined {
  return WIDTHS.flatMap((width) => readings({ name, width })).find((reading) => reading.pattern === pattern)?.pin;
}

function plainMatch(port: RtlPort, stem: string, inverted = false): Match {
  return { port, stem, enable: false, master: undefined, first: 0, inverted, reversed: false, fromCore: false };
}

function matchOf(port: RtlPort, { stem, role, level, master, bit }: Reading): Match {
  const enable = role === 'oe';
  // An address port such as [12:31] says itself which bits it has.
  const tail = stem === 'a' && port.left < port.right && port.right === ADDRESS_BITS - 1;
  const first = bit ?? (tail ? port.left : 0);
  const fromCore = role === 'out' && port.direction === 'input';
  return { ...plainMatch(port, stem, enable && level === 'low'), enable, master, first, fromCore };
}

function widthError(top: string, port: RtlPort, { stem, enable }: Match): InputError {
  const due = enable ? 1 : widthOfStem(stem);
  const part =
    port.width < due ? `{ pin: '${stem}', bits: '${due - port.width}:${due - 1}' } if it has those bits, or ` : '';
  return new InputError(
    `${top}: port ${port.name} has a width of ${port.width}, but ${enable ? 'an output enable' : stem.toUpperCase()} has ` +
      `${counted(due, 'bit')}. Mend the port, or in a --map file give it as ${part}null if it is no bus pin.`,
  );
}

function fitsWhole({ port, stem, enable, first, master }: Match): boolean {
  // An output enable may have a bit for each lane, or for each wire.
  if (enable) return port.width === 1 || (port.direction === 'output' && widthOfStem(stem) % port.width === 0);
  if (isPerMaster(stem)) return port.width === 1 || (master === undefined && ARBITRATION_STEMS.includes(stem));
  const full = widthOfStem(stem);
  return first + port.width === full || ((stem === 'd' || stem === 'dp') && port.width === full / 2);
}

function matchByMap(top: string, port: RtlPort, { pin, bits, invert = false, reverse = false }: PortTarget): Match {
  const reading = readName(pin, '*');
  const [reset] = findResets([{ name: pin, width: 1 }]);
  let match: Match;
  if (reading) match = matchOf(port, reading);
  else if (reset) match = plainMatch(port, 'hreset', reset.level === 'high');
  else if (pin === 'clk' || pin === 'sysclk') match = plainMatch(port, 'clk');
  else
    throw new InputError(`The port map gives ${port.name} as "${pin}", which is no pin${didYouMean(pin, PIN_NAMES)}`);
  match = { ...match, inverted: match.inverted !== invert, reversed: reverse };
  if (bits === undefined) {
    if (!fitsWhole(match)) throw widthError(top, port, match);
    return match;
  }
  const [first, last = first] = bits.split(':').map(Number) as [number, number?];
  if (last - first + 1 === port.width && last < widthOfStem(match.stem)) return { ...match, first };
  throw new InputError(
    `The port map gives ${port.name} as bits ${bits} of ${pin}, but the port has ${port.width} bits and the pin has ` +
      `bits 0:${widthOfStem(match.stem) - 1}`,
  );
}

/** The ports that their names show to be pins of the bus. */
function matchByName(
  top: string,
  ports: readonly RtlPort[],
  taken: readonly Match[],
): { pattern: string; matches: Match[] } {
  const [best, second] = busPinsOf(ports);
  if (!best) return { pattern: '*', matches: [] };
  const stems = (group: typeof best): string => [...stemsOf(group)].sort().join();
  if (taken.length === 0 && second && stems(second) === stems(best) && best.pins.length > 2) {
    if (!second.pins.some(({ wire }) => best.pins.some((pin) => pin.wire === wire))) {
      throw new InputError(`${top} has two buses, ${best.pattern} and ${second.pattern}. Say which with --map.`);
    }
  }
  const pins = taken.length > 0 && best.pattern !== '*' && best.pins.length < 3 ? [] : best.pins;
  const isNew = (match: Match, others: readonly Match[]): boolean => !others.some((other) => samePin(match, other));
  const all = pins.map((pin) => ({ pin, match: matchOf(pin.wire, pin) })).filter(({ match }) => isNew(match, taken));
  const matches = all.filter(({ pin, match }) => pin.bit !== undefined || fitsWhole(match)).map(({ match }) => match);
  for (const port of withoutMatches(ports, matches)) {
    const reading = readName(port.name, best.pattern);
    const misfit = reading && matchOf(port, reading);
    if (!misfit || !isNew(misfit, [...taken, ...matches])) continue;
    if (!fitsWhole(misfit)) throw widthError(top, port, misfit);
    if (misfit.enable && pins.length > 0) matches.push(misfit);
  }
  return { pattern: best.pattern, matches: oneEnablePerPin(top, matches) };
}

function samePin(a: Match, b: Match): boolean {
  const family = ({ stem }: Match): string => (stem === 'dh' || stem === 'dl' ? 'd' : stem);
  const halves = a.stem !== b.stem && a.stem !== 'd' && b.stem !== 'd';
  const opposed = new Set([a.port.direction, b.port.direction, 'inout']).size === 3;
  return family(a) === family(b) && !halves && !opposed && a.enable === b.enable && a.master === b.master;
}

function clockAndReset(top: string, inputs: readonly RtlPort[], pattern: string, taken: readonly Match[]): Match[] {
  const has = (stem: string): boolean => taken.some((match) => match.stem === stem);
  const clocks = has('clk') ? [] : findClocks(inputs, pattern);
  if (!has('clk') && clocks.length !== 1) {
    const found = clocks.length === 0 ? 'no input that looks like a clock' : `clocks ${namesOf(clocks)}`;
    throw new InputError(`${top} has ${found}. Name the bus clock in a --map file: { ports: { NAME: 'clk' } }`);
  }
  const resets = has('hreset') ? [] : findResets(inputs, pattern);
  return [
    ...clocks.map((port) => plainMatch(port, 'clk')),
    ...resets.map(({ wire, level }) => plainMatch(wire, 'hreset', level === 'high')),
  ];
}

/** Finds out what each port is: by the map first, and then by its name. */
export function matchPorts(top: string, ports: readonly RtlPort[], map: PortMap, tied: readonly string[]): Match[] {
  const given = new Map(Object.entries(map.ports ?? {}));
  const names = ports.map(({ name }) => name);
  for (const name of [...given.keys(), ...tied]) {
    if (!names.includes(name))
      throw new InputError(`${top} has no port "${name}" to map or tie${didYouMean(name, names)}`);
  }
  const byMap = ports.flatMap((port) => {
    const target = given.get(port.name);
    return target ? [matchByMap(top, port, typeof target === 'string' ? { pin: target } : target)] : [];
  });
  const hasParity = map.parity !== false;
  const parity = byMap.find(({ stem }) => !hasParity && PARITY_STEMS.includes(stem));
  if (parity)
    throw new InputError(
      `The port map says parity: false, but gives ${parity.port.name} as ${parity.stem}. Take one of the two out.`,
    );
  const isParity = ({ name }: RtlPort): boolean =>
    WIDTHS.some((width) => PARITY_STEMS.includes(readings({ name, width }).at(-1)?.pin.stem ?? ''));
  const rest = ports.filter(
    (port) => !given.has(port.name) && !tied.includes(port.name) && (hasParity || !isParity(port)),
  );
  const { pattern, matches } = matchByName(top, rest, byMap);
  const inputs = withoutMatches(rest, matches).filter(({ direction }) => direction === 'input');
  const all = [...byMap, ...matches, ...clockAndReset(top, inputs, pattern, byMap)];
  const unrecognised = withoutMatches(rest, all);
  refuseNearPorts(top, pattern, all, unrecognised, hasParity);
  refuseUnmatchedEnables(top, pattern, all, unrecognised);
  return all;
}
