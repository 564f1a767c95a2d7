import type { BusMode } from '../../model/protocol/mode.js';
import {
  BUS,
  type BusSignal,
  BusWires,
  MASTERS,
  type MasterSignals,
  type SharedSignalName,
} from '../../model/signals/bus-signals.js';
import {
  type ControlWire,
  type DrivenControlWire,
  type DrivenWire,
  type Wire,
  WireHandle,
} from '../../model/signals/wire.js';
import type { Field, Wires } from '../../model/signals/wires.js';
import type { Side } from '../check/results.js';

type Handles<Control, Value> = {
  readonly [Name in SharedSignalName]: Name extends `${string}_n` ? Control : Value;
} & {
  /** The arbitration wires of master n. */
  master(n: number): Readonly<Record<'br_n' | 'bg_n' | 'dbg_n' | 'dbwo_n', Control>>;
};

/** The resolved wires of the bus, under the names that they have in the waveform. */
export type BusView = Handles<ControlWire, Wire>;
/** What one part drives. A wire floats until it is driven, and then holds its value. */
export type BusDrive = Handles<DrivenControlWire, DrivenWire>;

/** Anything clocked that sits on the bus. */
export interface Part {
  /** How contention reports name it. */
  readonly name: string;
  /** A rising edge: `port.bus` is the cycle that ends, and `port.drive` sets the next. The order of parts never matters. */
  clock(port: Port): void;
  /** For a part that answers within a cycle: called after every edge, with the others' new outputs on `port.bus`. */
  settle?(port: Port): void;
  /** Called once, when the run ends for any reason. */
  close?(): void;
  /** @internal For a part that takes time to start. A hard reset is not over until this is true. */
  isReady?(): boolean;
  /** @internal Lets such a part out of reset while HRESET still holds the cores. Returns whether it is ready. */
  startAhead?(): boolean;
  /** @internal For a design under test: the role in which it drives a wire, and is to blame for contention on it. */
  sideOf?(signal: BusSignal): Side;
}

function handles(wires: Wires, masters: number, readOnly?: string, driven?: (signal: Field) => void): BusDrive {
  const handle = (signal: Field): WireHandle =>
    new WireHandle(wires, signal, { readOnly, changed: () => driven?.(signal) });
  const perMaster = MASTERS.slice(0, masters).map(({ br, bg, dbg, dbwo }: MasterSignals) => ({
    br_n: handle(br),
    bg_n: handle(bg),
    dbg_n: handle(dbg),
    dbwo_n: handle(dbwo),
  }));
  const shared = Object.fromEntries(Object.values(BUS).map((signal) => [signal.name, handle(signal)]));
  return {
    ...(shared as Record<SharedSignalName, WireHandle>),
    master(n) {
      const wires = perMaster[n];
      if (!wires) throw new RangeError(`There is no master ${n}: the bus has masters 0 to ${masters - 1}`);
      return wires;
    },
  };
}

/** One part's connection to the bus. */
export class Port {
  readonly mode: BusMode;
  /** How many masters the bus has. */
  readonly masters: number;
  readonly bus: BusView;
  readonly drive: BusDrive;
  /** @internal `bus`, packed. */
  readonly resolved: BusWires;
  /** @internal `drive`, packed. */
  readonly driven: BusWires = new BusWires();
  /** @internal A bit for each word of `driven` that counts. A part that sets `driven` itself sets this too. */
  activeWords = 0;

  /** @internal */
  constructor(resolved: BusWires, mode: BusMode, masters: number) {
    this.mode = mode;
    this.masters = masters;
    this.resolved = resolved;
    this.bus = handles(resolved, masters, 'it is the resolved bus; use port.drive');
    this.drive = handles(this.driven, masters, undefined, ({ word }) => {
      const floats = this.driven.words[word]!.floating === -1;
      this.activeWords = floats ? this.activeWords & ~(1 << word) : this.activeWords | (1 << word);
    });
  }
}
