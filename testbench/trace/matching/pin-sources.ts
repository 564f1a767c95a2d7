import { BUS, type BusSignal, WORD } from '../../../model/signals/bus-signals.js';
import { type Bit, type Net, nameFrom } from '../map/nets.js';
import type { Driver, Source, Value } from '../map/pin-map.js';
import type { Role } from '../names/name-marks.js';
import { type BusPin, isPerMaster, widthOfStem } from '../names/pin-names.js';

/** Stands for the master whose pins have no number. */
export const UNNUMBERED = -1;

type Pin = BusPin<Net>;

function zeros(count: number): string[] {
  return count > 0 ? [`0b${'0'.repeat(count)}`] : [];
}

function belongsTo({ wire, master: written = UNNUMBERED }: Pin, master: number): boolean {
  return wire.width > 1 ? wire.bits.has(master) : written === master;
}

/** Turns the pins that share a pattern into the sources of a map. */
export class PinSources {
  /** What the reader should know about them. */
  readonly notes = new Set<string>();
  /** The nets that the sources so far have named. */
  readonly used = new Set<Net>();
  /** Address bits were tied, so parity cannot be checked. */
  addressIsPartial = false;
  readonly #pins: readonly Pin[];
  readonly #scope: string;
  readonly #plainIsHigh: boolean;

  /** `plainIsHigh` is the level of a control pin whose name spells none. */
  constructor(pins: readonly Pin[], scope: string, plainIsHigh: boolean) {
    // Of `ts` and `ts_n`, the first is more likely an inner signal. Of `d_oe_i` and `d_oe_o`, it is another part's.
    const rank = ({ level, incoming }: Pin): number => 2 * Number(incoming) + Number(level !== 'low');
    this.#pins = pins.toSorted((a, b) => rank(a) - rank(b));
    this.#scope = scope;
    this.#plainIsHigh = plainIsHigh;
  }

  /** The masters' numbers as written, in order. */
  masterNumbers(): number[] {
    const own = this.#pins.filter(({ stem, role }) => isPerMaster(stem) && role !== 'oe');
    const numbers = own.flatMap(({ wire, master }) => master ?? (wire.width > 1 ? [...wire.bits.keys()] : []));
    const plain = (stems: RegExp) =>
      own.some(({ stem, wire, master }) => stems.test(stem) && master === undefined && wire.width === 1);
    const unnumbered = numbers.length === 0 ? plain(/^(br|bg|dbg|dbwo)$/) : plain(/^bg$/) && !numbers.includes(0);
    return [...(unnumbered ? [UNNUMBERED] : []), ...new Set(numbers)].sort((a, b) => a - b);
  }

  grantBit(master: number): Bit | undefined {
    const pin = this.#pins.find((pin) => pin.stem === 'bg' && pin.role !== 'oe' && belongsTo(pin, master));
    return pin && (pin.wire.bits.get(master) ?? pin.wire.firstBit);
  }

  /** A whole wire if there is one, or else one made of a split pin's parts. */
  source({ stem, word }: BusSignal, master: number = UNNUMBERED): Source | undefined {
    const whole = this.#value(stem, 'wire', master);
    if (whole !== undefined) return whole;
    const [input, output] = [this.#value(stem, 'in', master), this.#value(stem, 'out', master)];
    const isData = word >= WORD.dh && word <= WORD.dp;
    const isAddress = word === WORD.a || word === WORD.attributes;
    const shared = isData ? 'd' : isAddress || stem === 'ts' ? 'a' : stem;
    const [when] = [stem, shared, ...(isData ? ['dh'] : [])].flatMap(
      (name) => this.#value(name, 'oe', master) ?? [],
    ) as string[];
    const both = input !== undefined && output !== undefined;
    if ((input ?? output) === undefined) return undefined;
    if ((isData && !both) || ((isData || isAddress) && both && when === undefined)) {
      this.notes.add(`Warning: ${stem} is left out, since a split pin needs its input, its output and its enable.`);
      return undefined;
    }
    if (output === undefined || (input === undefined && when === undefined)) return input ?? output;
    const drivers: Driver[] = [{ value: output, when }];
    return { drivers: input === undefined ? drivers : [...drivers, { value: input }] };
  }

  #name(wire: Net): string {
    this.used.add(wire);
    return nameFrom(this.#scope, wire);
  }

  #value(stem: string, role: Role, master: number): Value | undefined {
    const pins = this.#pins.filter((pin) => pin.stem === stem && pin.role === role);
    if (role === 'oe' || widthOfStem(stem) === 1) return this.#control(pins, master);
    if (stem === 'a') return this.#address(pins);
    const width = widthOfStem(stem);
    if (stem === 'dp') {
      const half = this.#part(pins, 0, width / 2);
      return this.#part(pins, 0, width) ?? (half === undefined ? undefined : [half, zeros(width / 2)].flat());
    }
    const data = this.#pins.filter((pin) => pin.stem === 'd' && pin.role === role);
    return (
      this.#part(pins, 0, width) ??
      (/^d[hl]$/.test(stem) ? this.#part(data, stem === 'dh' ? 0 : width, width) : undefined)
    );
  }

  #control(pins: readonly Pin[], master: number): string | undefined {
    const pin = pins.find((candidate) => belongsTo(candidate, master));
    if (!pin) return undefined;
    const { wire, role, level } = pin;
    const inverted = role === 'oe' ? level === 'low' : level === undefined && this.#plainIsHigh;
    return `${inverted ? '!' : ''}${this.#name(wire)}${wire.width > 1 ? `[${master}]` : ''}`;
  }

  /** Bits in the manual's numbering, from a vector or from wires such as `A0`, `A1`. */
  #part(pins: readonly Pin[], first: number, width: number): string | string[] | undefined {
    const vector = pins.find(({ wire, master }) => master === undefined && wire.width >= first + width)?.wire;
    if (vector?.width === width) return this.#name(vector);
    if (vector) {
      const numbers = [...vector.bits.keys()];
      return `${this.#name(vector)}[${numbers[first]}:${numbers[first + width - 1]}]`;
    }
    const wires = Array.from({ length: width }, (_, n) => pins.find(({ bit }) => bit === first + n)?.wire);
    return wires.every((wire) => wire !== undefined) ? wires.map((wire) => this.#name(wire)) : undefined;
  }

  /** Many designs carry only the low address bits. Without those, lanes and bursts would be misjudged. */
  #address(pins: readonly Pin[]): Value | undefined {
    const { width } = BUS.a;
    const whole = this.#part(pins, 0, width);
    const vector = pins.find(({ wire, master }) => master === undefined && wire.width > 1)?.wire;
    const singles = pins.flatMap(({ bit }) => bit ?? []);
    if (whole !== undefined || (!vector && singles.length === 0)) return whole;
    const numbers = vector ? [...vector.bits.keys()] : [];
    const lowest = numbers[0]! > numbers.at(-1)! ? 0 : width - 1;
    const missing = vector ? width - vector.width : Math.min(...singles);
    const low = vector
      ? numbers.at(-1) === lowest
        ? this.#name(vector)
        : undefined
      : this.#part(pins, missing, width - missing);
    if (low === undefined) {
      this.notes.add(
        'Warning: the address is left out, since its lowest bits are missing. A map can place the bits that there are.',
      );
      return undefined;
    }
    this.addressIsPartial = true;
    this.notes.add(`The trace has ${width - missing} address bits; the upper ${missing} are taken as 0.`);
    return [zeros(missing), low].flat();
  }
}
