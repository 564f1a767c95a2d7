import { BUS_SIGNALS } from '../../../model/signals/bus-signals.js';
import { pinInfo } from '../../../model/signals/pin-table.js';
import { InputError } from '../../../waves/files/input-error.js';
import { HANDSHAKE_STEMS, type NearName, NearNames } from '../../trace/names/near-names.js';
import { findBusPins, readCoreName, stemsOf } from '../../trace/names/pin-names.js';
import type { RtlPort } from '../simulators/simulator.js';
import type { Match } from './match.js';
import { idlesHigh } from './port-names.js';

const SOUGHT = [...HANDSHAKE_STEMS, 'tt', 'tsiz', 'gbl', 'a', 'ap', 'dp'];

/** An input named for an output of the core is joined to that pin, whatever the bus's ports are called. */
function isJoinedToCore({ name, direction }: RtlPort): boolean {
  const pin = readCoreName(name)?.pin;
  return (
    pin !== undefined &&
    direction === 'input' &&
    pinInfo(pin).direction === 'out' &&
    !/^core_(br|tsiz|tbst_out)$/.test(pin)
  );
}

/** A memory controller has an address and parity on its other side too. */
function facesBus(port: RtlPort, { stem, before }: NearName, matches: readonly Match[]): boolean {
  if (stem === 'ap' || stem === 'dp') return !before.some((word) => /mem|ram/.test(word));
  if (stem !== 'a') return true;
  return (
    port.direction === 'input' && matches.some((match) => match.stem === 'aack' && match.port.direction !== 'input')
  );
}

function entryFor(port: RtlPort, { stem, marks }: NearName, low: boolean): string {
  if (BUS_SIGNALS.has(stem)) return `${port.name}: '${stem}'`;
  const pin = `${stem}${/^(br|bg|dbg|dbwo)$/.test(stem) ? (marks.number ?? '') : ''}_n`;
  return `${port.name}: ${low && !marks.low ? `{ pin: '${pin}', invert: true }` : `'${pin}'`}`;
}

/** Refuses a design that lacks a pin, and has a port of nearly that name which would be tied off or left open. */
export function refuseNearPorts(
  top: string,
  pattern: string,
  matches: readonly Match[],
  unrecognised: readonly RtlPort[],
  hasParity: boolean,
): void {
  const pins = matches.filter(({ enable, stem }) => !enable && stem !== 'clk' && stem !== 'hreset');
  const isSought = (stem: string): boolean =>
    SOUGHT.includes(stem) && !pins.some((match) => match.stem === stem) && (hasParity || !/^[ad]p$/.test(stem));
  const low = pins.some(({ port }) => idlesHigh(port.name) && !readCoreName(port.name));
  const names = new NearNames(isSought, pattern, low);
  const otherBuses = findBusPins(unrecognised).filter(
    (group) => stemsOf(group).has('ts') && stemsOf(group).has('aack'),
  );
  const foreign = new Set(otherBuses.flatMap((group) => group.pins.map(({ wire }) => wire)));
  const suspects = unrecognised.flatMap((port) => {
    if (foreign.has(port) || isJoinedToCore(port)) return [];
    const near = names.read(port).find((name) => facesBus(port, name, matches));
    return near ? [{ port, near }] : [];
  });
  if (suspects.length === 0) return;
  const guesses = suspects.map(({ port, near }) => `${port.name} may be ${near.stem.toUpperCase()}`);
  const entries = suspects.map(({ port, near }) => entryFor(port, near, low));
  throw new InputError(
    `${top}: ${guesses.join(', and ')}, for which no port was found. If so, give a --map file with ` +
      `{ ports: { ${entries.join(', ')} } }. There, null says that a port is no bus pin.`,
  );
}
