import { BUS, type BusSignal, MASTERS, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import { CORE_WORD } from '../../../model/signals/core-signals.js';
import { MONITORED_MASTERS } from './hdl/modules.js';
import type { Instance } from './instance.js';

/** Cycles from the first TS after which a port that is still silent is taken to be unconnected. */
const MOST_CYCLES = 200;

const FIRST = MASTERS[0]!;
const ARBITRATION = MASTERS.slice(0, MONITORED_MASTERS).flatMap(({ br, bg, dbg }) => [br, bg, dbg]);
/** Any other wire that stays idle means the same, connected or not. */
const SHARED = [BUS.abb_n, BUS.dbb_n, BUS.a, BUS.tt, BUS.tsiz, BUS.dh, BUS.dl];

/**
 * Which ports of a monitor are connected, of those that a master must drive. HDL cannot tell, so a port counts once it
 * has shown something that an unconnected one cannot. The rules that need the others are skipped.
 */
export class ConnectedPorts {
  readonly #seen = new Set<BusSignal>();
  #sinceStart: number | undefined;
  #answered = false;

  /** Takes the monitor's latest edge. Returns whether there is no more to learn. */
  learn(monitor: Instance): boolean {
    const { low } = monitor.ports.inputs.control;
    for (const signal of this.newlyDriven(monitor)) this.#seen.add(signal);
    if (this.#sinceStart !== undefined) this.#sinceStart++;
    else if (low & TS) this.#sinceStart = 0;
    else return false;
    this.#answered ||= (low & (TA | TEA)) !== 0;
    return this.#sinceStart >= MOST_CYCLES || (this.#answered && this.#seen.has(BUS.dh));
  }

  /** The signals that are not known to be connected, and that the latest edge shows to be. */
  newlyDriven({ ports, twoState }: Instance): BusSignal[] {
    return [...SHARED, ...ARBITRATION].filter((signal) => {
      if (this.#seen.has(signal)) return false;
      const word = ports.words[SHARED.includes(signal) ? signal.word : CORE_WORD.grants]!;
      return ((twoState && signal.active === 'low' ? word.low : ~word.floating) & signal.mask) !== 0;
    });
  }

  /** How many masters have been seen to have arbitration wires. */
  get masters(): number {
    return MASTERS.findLastIndex(({ br, bg, dbg }) => [br, bg, dbg].some((signal) => this.#seen.has(signal))) + 1;
  }

  /** A wire of one master stands for those of all, since the others may not have had their turn yet. */
  has(signal: BusSignal): boolean {
    if (SHARED.includes(signal)) return this.#seen.has(signal);
    if (signal.stem === FIRST.dbwo.stem || !ARBITRATION.includes(signal)) return true;
    return [...this.#seen].some(({ stem }) => stem === signal.stem);
  }
}
