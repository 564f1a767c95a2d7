import { InputError } from '../../waves/files/input-error.js';
import { didYouMean } from '../../waves/files/suggest.js';
import type { RtlSettings } from './options.js';
import type { Match } from './ports/match.js';
import { matchPorts } from './ports/port-match.js';
import type { FurtherClock, RtlPort } from './simulators/simulator.js';

/** Beyond this, a bus clock takes so long to simulate that the period is more likely in the wrong unit. */
const MOST_PERIODS_A_BUS_CLOCK = 1000;
const LEAST_PERIOD_PS = 2;
const MOST_PERIOD_NS = 1e9;
/** Verilator's harness takes them as one word. */
const MOST_CLOCKS = 32;

/** What the ports are taken for with no word of further clocks. Nothing, if they make no sense without it. */
function matchesAlone({ design, map, tie }: RtlSettings, ports: readonly RtlPort[]): Match[] {
  try {
    return matchPorts(design.top, ports, map, Object.keys(tie));
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function objectionTo(
  port: RtlPort,
  periodNs: number,
  settings: RtlSettings,
  matches: readonly Match[],
): string | undefined {
  const { name, direction, width } = port;
  const stem = matches.find((match) => match.port === port)?.stem;
  const leastNs = Math.max(settings.periodNs / MOST_PERIODS_A_BUS_CLOCK, LEAST_PERIOD_PS / 1000);
  if (direction === 'output') return 'it is an output';
  if (width !== 1) return `it is ${width} bits wide`;
  if (stem === 'clk') {
    return "it is the bus clock, whose period --period gives. If another port is that, say so in a --map file: { ports: { NAME: 'clk' } }";
  }
  if (stem) return `it is taken for ${stem.toUpperCase()}. If it is no such pin, give it as null in a --map file`;
  if (settings.map.ports?.[name]) return 'the port map gives it as a pin';
  if (Object.hasOwn(settings.tie, name)) return 'it is tied off too';
  if (periodNs >= leastNs && periodNs <= MOST_PERIOD_NS) return undefined;
  return `its period is ${periodNs} ns, and must be from ${leastNs} ns to 1 s beside a bus clock of ${settings.periodNs} ns (--period)`;
}

/** The negative leg of a differential pair, when both legs are given one period. */
function isNegativeLeg(name: string, { clocks }: RtlSettings): boolean {
  const [, before, after = ''] = /^(.*)_n(_i)?$/i.exec(name) ?? [];
  const partners = ['_p', '_P', ''].map((leg) => `${before}${leg}${after}`);
  return before !== undefined && partners.some((partner) => clocks[partner] === clocks[name]);
}

/** Checks the clocks that the user has named against the design's ports. */
export function furtherClocks(settings: RtlSettings, ports: readonly RtlPort[]): FurtherClock[] {
  const { top } = settings.design;
  const given = Object.entries(settings.clocks);
  if (given.length === 0) return [];
  if (given.length > MOST_CLOCKS) throw new InputError(`--clock can be given ${MOST_CLOCKS} times at most`);
  const matches = matchesAlone(settings, ports);
  return given.map(([name, periodNs]) => {
    const port = ports.find((candidate) => candidate.name === name);
    if (!port) {
      const names = ports.map((other) => other.name);
      throw new InputError(`${top} has no port "${name}" for --clock${didYouMean(name, names)}`);
    }
    const objection = objectionTo(port, periodNs, settings, matches);
    if (objection) throw new InputError(`${top}: --clock cannot drive ${name}: ${objection}.`);
    const slice = { port, low: 0, width: 1, inverted: isNegativeLeg(name, settings), reversed: false };
    return { slice, periodPs: Math.round(1000 * periodNs) };
  });
}
