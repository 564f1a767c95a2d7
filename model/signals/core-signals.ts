import { BUS, type BusSignal, SHARED_WORDS, SharedWires, stemOf } from './bus-signals.js';
import { PINS, type PinInfo, type PinName } from './pin-table.js';
import { type Field, field, newWords, Wires, type Word } from './wires.js';

/**
 * The words of a core's `Wires`. A pin on a shared bus wire has that wire's bits, `inputs` or `outputs` words further
 * on, so that a core's inputs can be the bus's own words.
 */
export const CORE_WORD = {
  inputs: 0,
  outputs: SHARED_WORDS,
  /** BG, DBG and DBWO. */
  grants: 2 * SHARED_WORDS,
  /** BR and the enables of the bus pins. */
  enables: 2 * SHARED_WORDS + 1,
  /** Interrupts, checkstop, soft reset, the straps and the status inputs. */
  sidebandIn: 2 * SHARED_WORDS + 2,
  /** The `_tre` straps, the scan and test inputs and the clocks. */
  staticIn: 2 * SHARED_WORDS + 3,
  svr: 2 * SHARED_WORDS + 4,
  sidebandOut: 2 * SHARED_WORDS + 5,
} as const;
export const CORE_WORDS: number = CORE_WORD.sidebandOut + 1;

const LAST_BUS_GROUP = 8;
const LAST_STATUS_GROUP = 11;

/** The shared bus wire that a pin connects to, if any. */
export function sharedSignalOf(pin: PinName): BusSignal | undefined {
  const stem = stemOf(pin);
  return Object.values(BUS).find((signal) => signal.stem === stem);
}

function wordOf({ name, direction, section }: PinInfo): number {
  const group = Number(section.split('.')[2]);
  if (direction === 'out') return group <= LAST_BUS_GROUP ? CORE_WORD.enables : CORE_WORD.sidebandOut;
  if (name === 'core_svr') return CORE_WORD.svr;
  if (name.endsWith('_tre') || group > LAST_STATUS_GROUP) return CORE_WORD.staticIn;
  return group <= LAST_BUS_GROUP ? CORE_WORD.grants : CORE_WORD.sidebandIn;
}

const bitsUsed: number[] = [];
function place(pin: PinInfo): Field {
  const wire = sharedSignalOf(pin.name);
  const word = wire ? wire.word + (pin.direction === 'in' ? CORE_WORD.inputs : CORE_WORD.outputs) : wordOf(pin);
  const shift = wire ? wire.shift : (bitsUsed[word] ?? 0);
  bitsUsed[word] = shift + pin.width;
  return field(pin.name, pin.width, pin.active, word, shift);
}

/** Where each pin lives in a core's `Wires`, which always hold the pin table's polarity. */
export const CORE = Object.fromEntries(PINS.map((pin) => [pin.name, place(pin)])) as Readonly<Record<PinName, Field>>;

/** The pins of a core, with a name for each word. */
export class CoreWires extends Wires {
  readonly inputs: SharedWires;
  readonly outputs: SharedWires;
  readonly grants: Word;
  readonly enables: Word;
  readonly sidebandIn: Word;
  readonly staticIn: Word;
  readonly svr: Word;
  readonly sidebandOut: Word;

  constructor(words: readonly Word[] = newWords(CORE_WORDS)) {
    super(words);
    this.inputs = new SharedWires(words.slice(CORE_WORD.inputs, CORE_WORD.inputs + SHARED_WORDS));
    this.outputs = new SharedWires(words.slice(CORE_WORD.outputs, CORE_WORD.outputs + SHARED_WORDS));
    this.grants = words[CORE_WORD.grants]!;
    this.enables = words[CORE_WORD.enables]!;
    this.sidebandIn = words[CORE_WORD.sidebandIn]!;
    this.staticIn = words[CORE_WORD.staticIn]!;
    this.svr = words[CORE_WORD.svr]!;
    this.sidebandOut = words[CORE_WORD.sidebandOut]!;
  }

  /** The pins of a master whose shared inputs are the wires of `bus`. */
  static on(bus: SharedWires): CoreWires {
    return new CoreWires([...bus.words.slice(0, SHARED_WORDS), ...newWords(CORE_WORDS - SHARED_WORDS)]);
  }
}

/** An output enable, the strap that lets it float its outputs, and those outputs. */
interface Enable {
  readonly oe: PinName;
  readonly tre: PinName | undefined;
  readonly covers: readonly PinName[];
}

// biome-ignore format: one row an enable
export const ENABLES: readonly Enable[] = [
  { oe: 'core_abb_oe', tre: 'core_abb_tre', covers: ['core_abb_out'] },
  { oe: 'core_a_oe', tre: 'core_a_tre', covers: ['core_ts_out', 'core_a_out', 'core_ap_out', 'core_tt_out', 'core_tsiz',
    'core_tbst_out', 'core_tc', 'core_ci', 'core_wt', 'core_gbl_out', 'core_cse'] },
  { oe: 'core_ape_oe', tre: 'core_ape_tre', covers: ['core_ape'] },
  { oe: 'core_artry_oe', tre: 'core_artry_tre', covers: ['core_artry_out'] },
  { oe: 'core_dbb_oe', tre: 'core_dbb_tre', covers: ['core_dbb_out'] },
  { oe: 'core_d_oe', tre: 'core_d_tre', covers: ['core_dh_out', 'core_dl_out', 'core_dp_out'] },
  { oe: 'core_dpe_oe', tre: 'core_dpe_tre', covers: ['core_dpe'] },
  { oe: 'core_ckstp_oe', tre: 'core_ckstp_tre', covers: ['core_ckstp_out'] },
  { oe: 'core_outputs_oe', tre: undefined, covers: ['core_br', 'core_qreq', 'core_rsrv', 'core_iabr', 'core_iabr2',
    'core_dabr', 'core_dabr2'] },
  { oe: 'core_tdo_oe', tre: undefined, covers: ['core_tdo'] },
];
