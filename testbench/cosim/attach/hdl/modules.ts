// The three HDL modules, as data: their ports, their parameters, and what they exchange with g2bus in each clock.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { DEFAULT_PLL_CFG } from '../../../../model/protocol/mode.js';
import { ARBITRATION_STEMS, MASTERS, stemOf, WORD } from '../../../../model/signals/bus-signals.js';
import { CORE, CORE_WORD, ENABLES, sharedSignalOf } from '../../../../model/signals/core-signals.js';
import { PINS, type PinInfo, type PinName } from '../../../../model/signals/pin-table.js';
import type { Field } from '../../../../model/signals/wires.js';
import { packagePath } from '../../../../waves/files/package-path.js';

export const MONITORED_MASTERS = 4;

/** The straps that choose how the core comes out of reset. */
export const STRAP_PINS: readonly PinName[] = [
  'core_32bitmode',
  'core_redpinmode',
  'core_msrip',
  'core_drtrymode',
  'core_tle',
  'core_svr',
  'core_pll_cfg',
];
/** A two-state simulator reads these as all ones when they are unconnected, which no design means. */
const WIDE_STRAPS: readonly PinName[] = ['core_svr', 'core_pll_cfg'];
const ASSERTED_WHEN_IDLE: readonly PinName[] = ['core_tben', 'core_tap_en', 'core_drtrymode', 'core_msrip'];

export interface HdlPort {
  readonly name: string;
  readonly width: number;
  readonly direction: 'input' | 'output' | 'inout';
  /** The level of every bit when a two-state simulator finds it unconnected. */
  readonly pull: 0 | 1;
  /** Where its sample goes in a core's `Wires`. A port with none is not sent. */
  readonly sampled: Field | undefined;
  /** The core's output that it shows. */
  readonly source: PinName | undefined;
  /** It floats while this output of the core is negated; with `strap`, only if that port is high. */
  readonly enable: { readonly oe: PinName; readonly strap: PinName | undefined } | undefined;
  /** A shared control line, which every board pulls up. */
  readonly pulledUp: boolean;
}

export interface HdlParameter {
  readonly name: string;
  readonly usual: number;
  readonly meaning: string;
  readonly allows: (value: number) => boolean;
}

export interface HdlModule {
  readonly name: 'g2_core' | 'g2_cpu' | 'g2_monitor';
  readonly summary: string;
  readonly clock: string;
  readonly reset: string;
  readonly parameters: readonly HdlParameter[];
  readonly ports: readonly HdlPort[];
  /** The ports of a request, and the core's outputs in a reply, leftmost first. */
  readonly request: readonly HdlPort[];
  readonly reply: readonly PinInfo[];
}

function parameter(name: string, usual: number, most: number, meaning: string): HdlParameter {
  return { name, usual, meaning, allows: (value) => value === usual || (value >= 0 && value <= most) };
}

const MODE_PARAMETERS: readonly HdlParameter[] = [
  { name: 'BUS_WIDTH', usual: -1, meaning: '64 or 32; -1 takes the pin', allows: (n) => [-1, 32, 64].includes(n) },
  parameter('REDUCED_PINOUT', -1, 1, '0 or 1; -1 takes the pin'),
  parameter('DRTRY_MODE', -1, 1, '1 if DRTRY is in use, or 0; -1 takes the pin'),
];
const CORE_PARAMETERS: readonly HdlParameter[] = [
  parameter('INDEX', -1, 3, "the core's number, 0 to 3; -1 goes by the instances' names"),
  parameter('FINISH', 1, 1, '1 ends the simulation when the stimulus ends; 0 leaves that to the testbench'),
  ...MODE_PARAMETERS,
  parameter('MSR_IP', -1, 1, '1 for vectors at 0xFFF00000, or 0; -1 takes the pin'),
  parameter('TRUE_LITTLE_ENDIAN', -1, 1, '0 or 1; -1 takes the pin'),
  parameter('PLL_CODE', -1, 31, `0 to 31; -1 takes the pins, which are ${DEFAULT_PLL_CFG} if unconnected`),
];
const MASTERS_PARAMETER: HdlParameter = {
  name: 'MASTERS',
  usual: 1,
  meaning: `how many masters have their BR, BG and DBG connected here, 1 to ${MONITORED_MASTERS}`,
  allows: (count) => count >= 1 && count <= MONITORED_MASTERS,
};

function pullOf({ name, active, width }: PinInfo): 0 | 1 {
  if (active === 'value') return width === 1 || WIDE_STRAPS.includes(name) ? 1 : 0;
  return active === 'low' || ASSERTED_WHEN_IDLE.includes(name) ? 1 : 0;
}

function corePort(pin: PinInfo): HdlPort {
  const { name, width, direction } = pin;
  const input = direction === 'in';
  const enable = ENABLES.find(({ covers, tre }) => tre && covers.includes(name));
  return {
    name,
    width,
    direction: input ? 'input' : 'output',
    pull: pullOf(pin),
    sampled: input && name !== 'core_sysclk' ? CORE[name] : undefined,
    source: input ? undefined : name,
    enable: enable && { oe: enable.oe, strap: enable.tre },
    pulledUp: false,
  };
}

function packagedName({ name, active }: PinInfo): string {
  // Without `core_`, one would start with a digit and the other be a keyword.
  if (name === 'core_32bitmode' || name === 'core_disable') return name;
  return sharedSignalOf(name)?.name ?? `${name.replace('core_', '')}${active === 'low' ? '_n' : ''}`;
}

/** The pin of a packaged processor that joins these pins of the core: an input, an output, or one of each. */
function packagedPort(pins: readonly PinInfo[]): HdlPort {
  const pin = pins.find(({ direction }) => direction === 'out') ?? pins[0]!;
  const port = { ...corePort(pin), name: packagedName(pin) };
  if (pin.direction === 'in') return port;
  const wire = sharedSignalOf(pin.name);
  const oe = ENABLES.find(({ covers }) => covers.includes(pin.name))?.oe;
  const enable = oe && oe !== 'core_outputs_oe' ? { oe, strap: undefined } : undefined;
  const pulledUp = wire?.word === WORD.control || pin.name === 'core_ckstp_out';
  return { ...port, direction: wire ? 'inout' : 'output', sampled: wire, enable, pulledUp };
}

function packagedPorts(): HdlPort[] {
  const pins = PINS.filter(({ name }) => !/_(oe|tre|ien)$/.test(name));
  const names = [...new Set(pins.map(packagedName))];
  return names.map((name) => packagedPort(pins.filter((pin) => packagedName(pin) === name)));
}

/** A monitor has no grants of its own, so that word of its `Wires` holds the bus's arbitration word. */
function arbitrationField(stem: string, master: number): Field {
  return { ...MASTERS[master]![stem as 'br'], word: CORE_WORD.grants };
}

/** It has every port of `g2_cpu`, so that one list of connections serves both, and samples those that it can judge. */
function monitorPorts(packaged: readonly HdlPort[]): HdlPort[] {
  const straps = STRAP_PINS.map((name) => CORE[name]);
  const listen = (port: HdlPort, name: string, sampled: Field | undefined): HdlPort => ({
    ...port,
    ...{ name, sampled, direction: 'input', source: undefined, enable: undefined, pulledUp: false },
  });
  return packaged.flatMap((port) => {
    const { name, sampled } = port;
    const stem = name.replace(/_n$/, '');
    if (!ARBITRATION_STEMS.includes(stem)) {
      const judged = sampled && (sampled.word < CORE_WORD.outputs || (straps.includes(sampled) && port.width === 1));
      return [listen(port, name, judged ? sampled : undefined)];
    }
    return Array.from({ length: MONITORED_MASTERS }, (_, n) =>
      listen(port, `${stem}${n || ''}_n`, arbitrationField(stem, n)),
    );
  });
}

function moduleOf(
  name: HdlModule['name'],
  summary: string,
  ports: readonly HdlPort[],
  parameters: readonly HdlParameter[],
): HdlModule {
  const named = (pin: PinName): string => (name === 'g2_core' ? pin : stemOf(pin));
  return {
    ...{ name, summary, ports, parameters },
    clock: named('core_sysclk'),
    reset: name === 'g2_core' ? 'core_hreset' : 'hreset_n',
    request: ports.filter(({ sampled }) => sampled),
    reply: name === 'g2_monitor' ? [] : PINS.filter(({ direction }) => direction === 'out'),
  };
}

const PACKAGED = packagedPorts();

export const MODULES: readonly HdlModule[] = [
  moduleOf('g2_core', `The G2 core, with its ${PINS.length} pins.`, PINS.map(corePort), CORE_PARAMETERS),
  moduleOf('g2_cpu', 'The G2 as a packaged processor, on shared three-state wires.', PACKAGED, CORE_PARAMETERS),
  moduleOf('g2_monitor', 'The protocol checker. It only listens.', monitorPorts(PACKAGED), [
    MASTERS_PARAMETER,
    ...MODE_PARAMETERS,
  ]),
];

export function widthOf(signals: readonly { readonly width: number }[]): number {
  return signals.reduce((sum, { width }) => sum + width, 0);
}

/** A request ends with so many bits that count the falls of hard reset, so that a pulse between two edges shows. */
export const RESET_COUNT_BITS = 4;

/** A reply is hex digits: one of these flags, and then the core's outputs, padded on the left. */
export const REPLY_FLAG = { print: 1, finish: 2 } as const;

export function replyDigits({ reply }: HdlModule): number {
  return 1 + Math.ceil(widthOf(reply) / 4);
}

/** The highest and the lowest bit of an output in a reply. */
export function replyBits({ reply }: HdlModule, pin: PinName): [high: number, low: number] {
  const index = reply.findIndex(({ name }) => name === pin);
  const low = widthOf(reply.slice(index + 1));
  return [low + reply[index]!.width - 1, low];
}

/** The outputs of a core in reset, with nothing floating, as binary digits of a whole reply. */
export function idleReply(module: HdlModule): string {
  const bits = module.reply.map(({ active, width }) => (active === 'low' ? '1' : '0').repeat(width));
  return bits.join('').padStart(4 * replyDigits(module), '0');
}

/** Names the folder in which a module finds the two pipes, under these names. */
export const PIPES_VARIABLE = 'G2BUS_ATTACH';
export const PIPE = { requests: 3, replies: 5 } as const;

/** The release, and a digest of what the modules exchange, which may change between releases too. */
export function hdlVersion(): string {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
  const layout = MODULES.map(({ parameters, request, reply }) =>
    [...parameters, ...request, ...reply].map(({ name }) => name),
  );
  return `${version}+${createHash('sha256').update(JSON.stringify(layout)).digest('hex').slice(0, 6)}`;
}

/** What a module says when it finds no pipes. */
export const WITHOUT_G2BUS = 'needs g2bus, and nothing was checked. Start the simulator with: g2bus attach -- COMMAND';

/** The comment at the top of the file. */
export function fileHeading(): string[] {
  return [
    `g2_core, g2_cpu and g2_monitor, as \`g2bus hdl\` ${hdlVersion()} prints them. Do not edit this file.`,
    'Compile it with your testbench, and start the simulator with: g2bus attach -- COMMAND',
    'In each bus clock, an instance writes its inputs to one pipe and reads its outputs from another.',
    'Any port may be left unconnected, and an input is then idle.',
  ];
}
