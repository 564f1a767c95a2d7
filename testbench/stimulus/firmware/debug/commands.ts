import { MOST_PACKET_BYTES } from './connection.js';
import type { DebuggedCore } from './debugged-core.js';
import type { MemoryView } from './memory-view.js';
import type { GdbRegisters } from './registers.js';
import type { StopPoints, WatchKind } from './stop-points.js';

export const ERROR = 'E01';
const FEATURES = `PacketSize=${MOST_PACKET_BYTES.toString(16)};qXfer:features:read+;QStartNoAckMode+;swbreak+;hwbreak+;vContSupported+`;
const WATCH_KINDS: Readonly<Record<string, WatchKind>> = { 2: 'watch', 3: 'rwatch', 4: 'awatch' };
const MONITOR_HELP = `monitor cycle              the bus clock in which the run stands, and each core's instructions
monitor address ADDRESS    where an address leads, and why it cannot be read
monitor physical on|off    take addresses as the bus has them
monitor endian big|little  the byte order of registers, to match "set endian"`;

/** All that GDB can look at and change while the run is stopped. */
export interface Target {
  readonly threads: readonly DebuggedCore[];
  readonly registers: GdbRegisters;
  readonly memory: MemoryView;
  readonly points: StopPoints;
  readonly cycle: number;
  /** The thread whose registers and view of memory are meant. */
  selected: DebuggedCore;
}

type Command = [form: RegExp, answer: (target: Target, ...fields: string[]) => string];

export const toHex = (text: string): string => Buffer.from(text).toString('hex');
const number = (digits: string): number => Number.parseInt(digits, 16);
const okIf = (done: boolean): string => (done ? 'OK' : ERROR);

function threadNumbered({ threads }: Target, id: string): DebuggedCore {
  const found = threads[number(id) - 1];
  if (!found) throw new RangeError(`There is no thread ${id}`);
  return found;
}

function select(target: Target, id: string): string {
  if (number(id) > 0) target.selected = threadNumbered(target, id);
  return 'OK';
}

function threadInfo({ core }: DebuggedCore): string {
  const state =
    core.state !== 'running' ? core.state : core.powerMode !== 'full' ? core.powerMode : core.processor.halted;
  return [core.name, state].filter(Boolean).join(', ');
}

function readFeatures({ registers: { xml } }: Target, offset: string, length: string): string {
  const end = number(offset) + number(length);
  return `${end < xml.length ? 'm' : 'l'}${xml.slice(number(offset), end)}`;
}

function writeRegister({ registers, selected }: Target, which: string, digits: string): string {
  registers.write(selected.core, number(which), digits);
  selected.noteRegisterWrite();
  return 'OK';
}

function readMemory({ memory, selected }: Target, address: string, length: string): string {
  const most = Math.min(number(length), MOST_PACKET_BYTES / 2);
  return memory.read(selected.core, number(address), most).toString('hex') || ERROR;
}

function writeMemory({ memory, selected }: Target, address: string, length: string, digits: string): string {
  return okIf(
    digits.length === 2 * number(length) && memory.write(selected.core, number(address), Buffer.from(digits, 'hex')),
  );
}

function changePoint({ points }: Target, letter: string, type: string, address: string, length: string): string {
  const kind = WATCH_KINDS[type];
  const key = [type, address, length].join();
  if (!kind) points[type === '0' ? 'software' : 'hardware'][letter === 'Z' ? 'add' : 'delete'](number(address));
  else if (letter === 'Z') points.watchpoints.set(key, { kind, address: number(address), length: number(length) });
  else points.watchpoints.delete(key);
  return 'OK';
}

function monitor({ cycle, threads, memory, registers, selected }: Target, line: string): string {
  const [command, argument = ''] = line.trim().split(/\s+/);
  if (command === 'cycle') {
    const counts = threads.map(({ core }) => `${core.name} has completed ${core.processor.instructions} instructions`);
    return `Cycle ${cycle}; ${counts.join('; ')}.`;
  }
  if (command === 'address' && /^(0x[\da-f]+|\d+)$/i.test(argument) && Number(argument) < 2 ** 32)
    return memory.describe(selected.core, Number(argument));
  if (command === 'physical' && /^(on|off)$/.test(argument)) {
    memory.physical = argument === 'on';
    return `Addresses are ${memory.physical ? 'physical' : 'translated'}.`;
  }
  if (command !== 'endian' || !/^(big|little)$/.test(argument)) return MONITOR_HELP;
  registers.littleEndian = argument === 'little';
  return `Registers are sent ${argument}-endian.`;
}

/** `<H>` stands for a field of hex digits. */
const form = (text: string): RegExp => new RegExp(`^${text.replaceAll('<H>', '([\\da-fA-F]+)')}$`);

const COMMANDS: readonly Command[] = [
  [form('qSupported.*'), () => FEATURES],
  [form('qXfer:features:read:target.xml:<H>,<H>'), readFeatures],
  // So that quitting GDB detaches, and does not kill.
  [form('qAttached.*'), () => '1'],
  [form('vCont\\?'), () => 'vCont;c;C;s;S'],
  [form('qC'), ({ selected }) => `QC${selected.thread}`],
  [form('qfThreadInfo'), ({ threads }) => `m${threads.map(({ thread }) => thread).join()}`],
  [form('qsThreadInfo'), () => 'l'],
  [form('qThreadExtraInfo,<H>'), (target, id) => toHex(threadInfo(threadNumbered(target, id)))],
  [form('T<H>'), ({ threads }, id) => okIf(number(id) - 1 in threads)],
  [form('H[gc](-1|[\\da-f]+)'), select],
  [form('g'), ({ registers, selected }) => registers.readAll(selected.core)],
  [form('p<H>'), ({ registers, selected }, which) => registers.read(selected.core, number(which))],
  [form('P<H>=<H>'), writeRegister],
  [form('m<H>,<H>'), readMemory],
  [form('M<H>,<H>:<H>'), writeMemory],
  [form('([Zz])([0-4]),<H>,<H>'), changePoint],
  [form('qRcmd,([\\da-f]*)'), (target, line) => toHex(`${monitor(target, Buffer.from(line, 'hex').toString())}\n`)],
];

/** The reply to a packet that does not resume the run. An empty one says that the packet is not known. */
export function answer(target: Target, packet: string): string {
  for (const [pattern, respond] of COMMANDS) {
    const fields = pattern.exec(packet);
    if (!fields) continue;
    try {
      return respond(target, ...fields.slice(1));
    } catch (error) {
      if (error instanceof RangeError) return ERROR;
      throw error;
    }
  }
  return /^[pPmM]/.test(packet) ? ERROR : '';
}
