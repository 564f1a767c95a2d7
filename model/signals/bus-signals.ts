import { type PinName, pinInfo } from './pin-table.js';
import { type Field, field, lowestBit, newWords, Wires, type Word } from './wires.js';

/** The words of the bus's `Wires`. Every signal in `control`, `arbitration` and `own` is active low. */
// biome-ignore format: one row
export enum WORD { control = 0, attributes = 1, a = 2, dh = 3, dl = 4, dp = 5, arbitration = 6, own = 7 }
/** A bit for each word of the data bus. */
export const DATA_WORDS: number = (1 << WORD.dh) | (1 << WORD.dl) | (1 << WORD.dp);
/** The words before this hold what all masters share. */
export const SHARED_WORDS = 6;
export const BUS_WORDS = 8;
export const MAX_MASTERS = 8;

/** The bits of the `control` word. They are plain numbers, so that the bundler can put them in place of each use. */
export const HRESET = 1 << 0;
export const ABB = 1 << 1;
export const TS = 1 << 2;
export const APE = 1 << 3;
export const AACK = 1 << 4;
export const ARTRY = 1 << 5;
export const DBB = 1 << 6;
export const DPE = 1 << 7;
export const DBDIS = 1 << 8;
export const TA = 1 << 9;
export const DRTRY = 1 << 10;
export const TEA = 1 << 11;

/** A wire of the bus, under the name that it has in our waveforms. */
export interface BusSignal extends Field {
  /** The manual's short name in lower case: `ts` for `ts_n`, and `br` for `br0_n`. */
  readonly stem: string;
  /** The core's pin that gives it its width, level and group. */
  readonly pin: PinName;
}

/** The name of a pin without `core_`, `_in` and `_out`. */
export function stemOf(pin: PinName): string {
  return pin.replace(/^core_|_(in|out)$/g, '');
}

function signal(pin: PinName, word: number, shift: number, master = ''): BusSignal {
  const { width, active } = pinInfo(pin);
  const stem = stemOf(pin);
  const name = `${stem}${master}${active === 'low' ? '_n' : ''}`;
  // A spread would give each signal a shape of its own, which makes every read of one slow.
  return Object.assign(field(name, width, active, word, shift), { stem, pin });
}

function control(pin: PinName, mask: number): BusSignal {
  return signal(pin, WORD.control, lowestBit(mask));
}

const bitsUsed: number[] = [];
function shared(pin: PinName, word: number): BusSignal {
  const shift = bitsUsed[word] ?? 0;
  bitsUsed[word] = shift + pinInfo(pin).width;
  return signal(pin, word, shift);
}

/** Spelled out, so that the public types do not reach the layout of `BUS`. The compiler keeps the two alike. */
// biome-ignore format: one row a bus
export type SharedSignalName =
  | 'hreset_n'
  | 'abb_n' | 'ts_n' | 'a' | 'ap' | 'ape_n' | 'tt' | 'tsiz' | 'tbst_n'
  | 'tc' | 'ci_n' | 'wt_n' | 'gbl_n' | 'cse' | 'aack_n' | 'artry_n'
  | 'dbb_n' | 'dh' | 'dl' | 'dp' | 'dpe_n' | 'dbdis_n' | 'ta_n' | 'drtry_n' | 'tea_n';

/** The wires that all masters share. The clock is not among them: a `Wires` is the state at one of its edges. */
export const BUS: Readonly<Record<SharedSignalName, BusSignal>> = {
  hreset_n: control('core_hreset', HRESET),
  abb_n: control('core_abb_out', ABB),
  ts_n: control('core_ts_out', TS),
  a: shared('core_a_out', WORD.a),
  ap: shared('core_ap_out', WORD.attributes),
  ape_n: control('core_ape', APE),
  tt: shared('core_tt_out', WORD.attributes),
  tsiz: shared('core_tsiz', WORD.attributes),
  tbst_n: shared('core_tbst_out', WORD.attributes),
  tc: shared('core_tc', WORD.attributes),
  ci_n: shared('core_ci', WORD.attributes),
  wt_n: shared('core_wt', WORD.attributes),
  gbl_n: shared('core_gbl_out', WORD.attributes),
  cse: shared('core_cse', WORD.attributes),
  aack_n: control('core_aack', AACK),
  artry_n: control('core_artry_out', ARTRY),
  dbb_n: control('core_dbb_out', DBB),
  dh: shared('core_dh_out', WORD.dh),
  dl: shared('core_dl_out', WORD.dl),
  dp: shared('core_dp_out', WORD.dp),
  dpe_n: control('core_dpe', DPE),
  dbdis_n: control('core_dbdis', DBDIS),
  ta_n: control('core_ta', TA),
  drtry_n: control('core_drtry', DRTRY),
  tea_n: control('core_tea', TEA),
};

/** Where the byte of each kind of per-master signal starts in its word; master n has bit n of that byte. */
// biome-ignore format lint/suspicious/noDuplicateEnumValues: one row; the first four are in one word and the rest in another
export enum MASTER_SHIFT { br = 0, bg = 8, dbg = 16, dbwo = 24, ts = 0, abb = 8, dbb = 16, artry = 24 }

/** The wires that each master has to the arbiter. */
export const ARBITRATION_STEMS: readonly string[] = ['br', 'bg', 'dbg', 'dbwo'];

/** The shared wires of which a source may also show each master's own share. */
export const OWN_STEMS = ['ts', 'abb', 'dbb', 'artry'] as const;
export type OwnStem = (typeof OWN_STEMS)[number];

/**
 * The wires of one master. `ts`, `abb`, `dbb` and `artry` are its own share of the bus's wire of that name. A source
 * need not have them; they only tell who did what.
 */
export type MasterSignals = { readonly [Stem in keyof typeof MASTER_SHIFT]: BusSignal };

export const MASTERS: readonly MasterSignals[] = Array.from({ length: MAX_MASTERS }, (_, n) => ({
  br: signal('core_br', WORD.arbitration, MASTER_SHIFT.br + n, `${n}`),
  bg: signal('core_bg', WORD.arbitration, MASTER_SHIFT.bg + n, `${n}`),
  dbg: signal('core_dbg', WORD.arbitration, MASTER_SHIFT.dbg + n, `${n}`),
  dbwo: signal('core_dbwo', WORD.arbitration, MASTER_SHIFT.dbwo + n, `${n}`),
  ts: signal('core_ts_out', WORD.own, MASTER_SHIFT.ts + n, `${n}`),
  abb: signal('core_abb_out', WORD.own, MASTER_SHIFT.abb + n, `${n}`),
  dbb: signal('core_dbb_out', WORD.own, MASTER_SHIFT.dbb + n, `${n}`),
  artry: signal('core_artry_out', WORD.own, MASTER_SHIFT.artry + n, `${n}`),
}));

/** Every bus signal, by name. */
export const BUS_SIGNALS: ReadonlyMap<string, BusSignal> = new Map(
  [...Object.values(BUS), ...MASTERS.flatMap((master) => Object.values(master))].map((s) => [s.name, s]),
);

/** The wires that all masters share, with a name for each word. */
export class SharedWires extends Wires {
  readonly control: Word;
  readonly attributes: Word;
  readonly a: Word;
  readonly dh: Word;
  readonly dl: Word;
  readonly dp: Word;

  constructor(words: readonly Word[]) {
    super(words);
    this.control = words[WORD.control]!;
    this.attributes = words[WORD.attributes]!;
    this.a = words[WORD.a]!;
    this.dh = words[WORD.dh]!;
    this.dl = words[WORD.dl]!;
    this.dp = words[WORD.dp]!;
  }
}

/** All the wires of the bus. */
export class BusWires extends SharedWires {
  readonly arbitration: Word;
  readonly own: Word;

  constructor(words: readonly Word[] = newWords(BUS_WORDS)) {
    super(words);
    this.arbitration = words[WORD.arbitration]!;
    this.own = words[WORD.own]!;
  }

  releaseBus(): void {
    this.control.release();
    this.attributes.release();
    this.a.release();
    this.dh.release();
    this.dl.release();
    this.dp.release();
    this.arbitration.release();
    this.own.release();
  }

  /** As `copyFrom`, with no loop. */
  copyBus(other: BusWires): void {
    this.control.copyFrom(other.control);
    this.attributes.copyFrom(other.attributes);
    this.a.copyFrom(other.a);
    this.dh.copyFrom(other.dh);
    this.dl.copyFrom(other.dl);
    this.dp.copyFrom(other.dp);
    this.arbitration.copyFrom(other.arbitration);
    this.own.copyFrom(other.own);
  }
}

/** The levels of the attribute word with every active-low attribute negated and every code 0. */
export const IDLE_ATTRIBUTES: number = BUS.tbst_n.mask | BUS.ci_n.mask | BUS.wt_n.mask | BUS.gbl_n.mask;
