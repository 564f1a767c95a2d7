import { type BusPinGroup, findBusPins } from '../../trace/names/pin-names.js';
import type { RtlPort } from '../simulators/simulator.js';

/** One member that is named like a pin may well belong to another interface. */
const LEAST_GAIN = 2;

function memberOf({ name }: RtlPort): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

/** The member's name, where that tells it from every other port, if need be with its direction. */
function shortName(port: RtlPort, ports: readonly RtlPort[]): string {
  const member = memberOf(port);
  const [twin, another] = ports.filter((other) => other !== port && memberOf(other) === member);
  if (!twin) return member;
  if (another || twin.direction === port.direction) return port.name;
  return `${member}_${port.direction === 'input' ? 'in' : 'out'}`;
}

/** A VHDL record has one direction, so a bus takes two or more, as in `request.ts_n` and `response.ta_n`. */
export function busPinsOf(ports: readonly RtlPort[]): BusPinGroup<RtlPort>[] {
  const whole = findBusPins(ports);
  if (!ports.some(({ name }) => name.includes('.'))) return whole;
  const members = findBusPins(ports.map((port) => ({ ...port, name: shortName(port, ports), port })));
  if ((members[0]?.pins.length ?? 0) < (whole[0]?.pins.length ?? 0) + LEAST_GAIN) return whole;
  return members.map((group) => ({ ...group, pins: group.pins.map((pin) => ({ ...pin, wire: pin.wire.port })) }));
}
