import type { BusMode } from '../../../model/protocol/mode.js';
import { BUS, type BusSignal, type BusWires } from '../../../model/signals/bus-signals.js';
import { CORE, CORE_WORD } from '../../../model/signals/core-signals.js';
import { isPinName, type PinName, pinInfo } from '../../../model/signals/pin-table.js';
import type { DrivenWire } from '../../../model/signals/wire.js';
import type { BenchCore } from '../../agents/master-socket.js';
import { isDefiniteEnable } from '../ports/enables.js';
import type { Match } from '../ports/match.js';
import { corePinNamed, signalOfStem } from '../ports/port-names.js';
import type { RtlPort } from '../simulators/simulator.js';
import type { RtlPart } from './rtl-part.js';

const STRAP_SECTION = '8.3.10.3';

/** A port that is joined to a pin of the first core which the bus does not carry, such as `core_a_oe` or `core_int`. */
interface PinLink {
  readonly port: RtlPort;
  readonly pin: PinName;
  readonly inverted: boolean;
}

/** An input such as `ts_oe_i`, which is asserted while any of our parts drives one of some signals. */
interface EnableLink {
  readonly port: RtlPort;
  /** How reports name it. */
  readonly pin: string;
  readonly inverted: boolean;
  readonly signals: readonly BusSignal[];
}

export type CoreLink = PinLink | EnableLink;

/** An enable that is an input can only be that of the parts which g2bus supplies. */
export function isCoreEnable({ enable, port }: Match): boolean {
  return enable && port.direction === 'input';
}

/** The straps stay with the bench, which must know the mode. */
function canLink({ port, pin }: PinLink): boolean {
  const { direction, width, section } = pinInfo(pin);
  if (width !== port.width) return false;
  if (direction === 'out') return port.direction === 'input';
  return port.direction === 'output' && CORE[pin].word === CORE_WORD.sidebandIn && !section.startsWith(STRAP_SECTION);
}

function enableLink({ port, stem, inverted }: Match): CoreLink[] {
  const pin = `core_${stem}_oe`;
  const signal = stem === 'd' ? BUS.dh : signalOfStem(stem);
  const namesCore = /core/i.test(port.name) || stem === 'ape' || stem === 'dpe';
  if (isPinName(pin) && namesCore) return [{ port, pin, inverted }];
  // `drtry_en` and `dp_en` are more likely settings.
  if (!signal || !(isPinName(pin) || stem === 'ts' || isDefiniteEnable(port.name))) return [];
  return [{ port, pin: `${stem}_oe_in`, inverted, signals: stem === 'd' ? [BUS.dh, BUS.dl] : [signal] }];
}

export function coreLinks(enables: readonly Match[], unmatched: readonly RtlPort[]): CoreLink[] {
  const named = unmatched.flatMap((port) => {
    const pin = /core_?[1-9]/i.test(port.name) ? undefined : corePinNamed(port.name);
    return pin ? [{ port, pin, inverted: false }] : [];
  });
  return [...enables.flatMap(enableLink), ...named.filter(canLink)];
}

/** The level of each input that is named for one of the core's mode straps, which the RTL shares with it. */
export function strapTies(ports: readonly RtlPort[], { bus, drtry }: BusMode): Record<string, number> {
  const levels: Partial<Record<PinName, boolean>> = {
    core_32bitmode: bus !== 64,
    core_redpinmode: bus === 'reduced',
    core_drtrymode: drtry,
  };
  const ties = ports.flatMap(({ name, direction }) => {
    const pin = corePinNamed(name);
    return pin && pin in levels && direction === 'input' ? [[name, Number(levels[pin])]] : [];
  });
  return Object.fromEntries(ties);
}

function enableDriver({ port, inverted, signals }: EnableLink, part: RtlPart): (others: BusWires) => void {
  const input = part.signals.get(port.name)!;
  let last: boolean | undefined;
  return (others) => {
    const driven = signals.some(({ word, mask }) => (~others.words[word]!.floating & mask) !== 0);
    if (driven !== last) input.set(Number(driven !== inverted));
    last = driven;
  };
}

/** Copies the pins at each exchange. */
export function linkHooks(links: readonly CoreLink[], part: RtlPart, core: BenchCore): RtlPart['hooks'] {
  if (links.length === 0) return undefined;
  const copiers = (direction: RtlPort['direction']): (() => void)[] =>
    links
      .filter((link): link is PinLink => !('signals' in link) && link.port.direction === direction)
      .map(({ port, pin, inverted }) => {
        const ends = [core.pins[pin] as DrivenWire, part.signals.get(port.name)!] as const;
        const [from, to] = direction === 'input' ? ends : [ends[1], ends[0]];
        let last: unknown;
        return () => {
          const { value } = from;
          if (value !== last) to.set(typeof value === 'string' ? value : Number(value) ^ Number(inverted));
          last = value;
        };
      });
  const enables = links.flatMap((link) => ('signals' in link ? [enableDriver(link, part)] : []));
  const [inputs, outputs] = [[...copiers('input'), ...enables], copiers('output')];
  return {
    before(others) {
      for (const drive of inputs) drive(others);
    },
    after() {
      for (const copy of outputs) copy();
    },
  };
}
