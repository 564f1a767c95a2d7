import { type Command, InvalidArgumentError, Option } from 'commander';
import { hex } from '../../model/protocol/hex.js';
import type { Variant } from '../../model/registers.js';
import type { DebugOptions } from './firmware-debug.js';
import { countBetween, parseAddress, parseCount } from './numbers.js';
import { parsePath, repeatable } from './options.js';
import type { FlagValue } from './shell.js';

interface LoadFlag {
  readonly file: string;
  readonly address?: number | undefined;
}

/** A text is a symbol. */
export interface RegisterFlag {
  readonly core: number | undefined;
  readonly name: string;
  readonly value: number | bigint | string;
}

export interface FirmwareFlags extends DebugOptions {
  readonly load?: readonly LoadFlag[];
  readonly uart?: number;
  readonly until?: string;
  readonly exit?: number;
  readonly maxCycles?: number;
  readonly reg?: readonly RegisterFlag[];
  readonly variant?: Variant;
  readonly randomTiming?: boolean;
}

/** A path may have an @ of its own, so only a number after the last one is an address. */
function parseLoad(text: string): LoadFlag {
  const [, file, address] = /^(.*)@(\d[\w.]*|[\da-f]{8}|)$/is.exec(text) ?? [];
  return file === undefined ? { file: parsePath(text) } : { file: parsePath(file), address: parseAddress(address!) };
}

function parseExit(text: string): number {
  const address = parseAddress(text);
  if (address % 4 !== 0) throw new InvalidArgumentError("Give a word's address, which is a multiple of 4.");
  return address;
}

function parseUntil(text: string): string {
  if (text === '') throw new InvalidArgumentError('Give the text to wait for.');
  return text;
}

function parseRegister(text: string): RegisterFlag {
  const [, core, name, value] = /^(?:(\d):)?(\w+)=(.+)$/.exec(text) ?? [];
  if (!name || !value)
    throw new InvalidArgumentError('Give NAME=VALUE or CORE:NAME=VALUE, such as r1=0x8000, PC=main or 1:r3=1.');
  const flag = { core: core === undefined ? undefined : Number(core), name };
  if (!/^-?\d/.test(value)) return { ...flag, value };
  if (/^f\d+$/i.test(name) && /^(0x[\da-f]+|\d+)$/i.test(value)) return { ...flag, value: BigInt(value) };
  return { ...flag, value: value.startsWith('-') ? -parseAddress(value.slice(1)) : parseAddress(value) };
}

export function addFirmwareOptions(command: Command): Command {
  return command
    .option(
      '--load <file@address>',
      'firmware: a raw image, or with no address a further ELF, S-record or HEX file; may be repeated',
      repeatable(parseLoad),
    )
    .option('--uart <address>', 'put a 16550 there, on standard output and standard input', parseAddress)
    .option('--until <text>', 'pass as soon as the UART has sent this', parseUntil)
    .option('--exit <address>', 'end when the program stores a word there; 0 is a pass', parseExit)
    .option('--max-cycles <n>', 'fail if the program needs more bus clocks (default: no limit)', parseCount)
    .option(
      '--reg <[core:]name=value>',
      "a register's first value, as a number or a symbol; may be repeated",
      repeatable(parseRegister),
    )
    .addOption(
      new Option('--variant <name>', 'the core that runs the firmware (default G2_LE)').choices(['G2', 'G2_LE']),
    )
    .option(
      '--random-timing',
      'the reference memory and arbiter add waits, ARTRY and DRTRY by chance; with an image, --seed and --seeds imply it',
    )
    .option(
      '--gdb <port>',
      'wait for gdb-multiarch on this port of 127.0.0.1; 0 takes any free port',
      countBetween(0, 65535),
    )
    .option('--instruction-trace <file>', 'write each instruction, with its function and disassembly', parsePath);
}

/** For a command that repeats a run. */
export function firmwareFlags(options: FirmwareFlags): Record<string, FlagValue> {
  const { load, uart, until, exit, maxCycles, reg, variant, randomTiming } = options;
  const shown = (value: RegisterFlag['value']): string => (typeof value === 'number' ? hex(value, 1) : `${value}`);
  return {
    load: load?.map(({ file, address }) => (address === undefined ? file : `${file}@${hex(address, 1)}`)),
    uart: uart === undefined ? undefined : hex(uart),
    until,
    exit: exit === undefined ? undefined : hex(exit),
    'max-cycles': maxCycles,
    reg: reg?.map(({ core, name, value }) => `${core === undefined ? '' : `${core}:`}${name}=${shown(value)}`),
    variant,
    'random-timing': randomTiming,
    gdb: options.gdb,
    'instruction-trace': options.instructionTrace,
  };
}

/** The first of these options that was given. */
export function givenFirmwareFlag(options: FirmwareFlags): string | undefined {
  const [flag] = Object.entries(firmwareFlags(options)).find(([, value]) => value !== undefined) ?? [];
  return flag && `--${flag}`;
}
