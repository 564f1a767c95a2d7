import type { BusMode } from '../../model/protocol/mode.js';
import { CORE, CORE_WORD } from '../../model/signals/core-signals.js';
import { isPinName, type PinName, pinInfo } from '../../model/signals/pin-table.js';
import type { DrivenWire } from '../../model/signals/wire.js';
import type { BenchCore } from '../system/master-socket.js';
import { corePinNamed, type Match } from './port-match.js';
import type { RtlPart } from './rtl-part.js';
import type { RtlPort } from './simulators/simulator.js';

const STRAP_SECTION = '8.3.10.3';

/** A port that is joined to a pin of the first core which the bus does not carry, such as `core_a_oe` or `core_int`. */
export interface CoreLink {
  readonly port: RtlPort;
  readonly pin: PinName;
  readonly inverted: boolean;
}

/** An enable that is an input can only be the core's. */
export function isCoreEnable({ enable, port }: Match): boolean {
  return enable && port.direction === 'input';
}

/** The straps stay with the bench, which must know the mode. */
function joins({ port, pin }: CoreLink): boolean {
  if (!isPinName(pin)) return false;
  const { direction, width, section } = pinInfo(pin);
  if (width !== port.width) return false;
  if (direction === 'out') return port.direction === 'input';
  return port.direction === 'output' && CORE[pin].word === CORE_WORD.sidebandIn && !section.startsWith(STRAP_SECTION);
}

export function coreLinks(enables: readonly Match[], unmatched: readonly RtlPort[]): CoreLink[] {
  const named = unmatched.flatMap((port) => {
    const pin = /core_?[1-9]/i.test(port.name) ? undefined : corePinNamed(port.name);
    return pin ? [{ port, pin, inverted: false }] : [];
  });
  const enabling = enables.map(({ port, stem, inverted }) => ({ port, pin: `core_${stem}_oe` as PinName, inverted }));
  return [...enabling, ...named].filter(joins);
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

/** Copies the pins at each exchange. */
export function linkHooks(links: readonly CoreLink[], part: RtlPart, core: BenchCore): RtlPart['hooks'] {
  if (links.length === 0) return undefined;
  const copiers = (direction: RtlPort['direction']): (() => void)[] =>
    links
      .filter(({ port }) => port.direction === direction)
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
  const runner = (all: (() => void)[]) => (): void => {
    for (const copy of all) copy();
  };
  return { before: runner(copiers('input')), after: runner(copiers('output')) };
}
