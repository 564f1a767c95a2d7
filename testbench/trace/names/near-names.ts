import { MAX_MASTERS } from '../../../model/signals/bus-signals.js';
import { type Marks, readLead, readMarks, readMarksAfterSuffix } from './name-marks.js';
import { type NamedWire, plainName, widthOfStem } from './pin-names.js';

/** A name that is not a pin of a bus as it stands, but may well be meant for one. */
export interface NearName {
  readonly stem: string;
  /** `own` is the manual's name for the pin, and `vague` a word such as `ack` that any bus might use. */
  readonly spelling: 'own' | 'synonym' | 'vague';
  /** The words before and after it, but for marks and for those of the bus's pattern. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  /** Those words all name the bus, a party to it, or a copy of a wire. */
  readonly familiar: boolean;
  readonly marks: Marks;
}

const ADDRESS = '(?:address|addr|adr|a)';
const DATA = '(?:data|dat|d)';
const TRANSFER = '(?:transfer|trans|xfer|xfr)';
const ACK = 'ack(?:nowledge)?';
const GRANT = '(?:grant|gnt)';

/** For each pin, its synonyms and its vague names. A `_` in them is optional. */
const OTHER_NAMES: Readonly<Record<string, readonly [synonyms?: string, vague?: string]>> = {
  aack: [`${ADDRESS}_${ACK}|aak|aakc|aac|acck`, ACK],
  artry: [`${ADDRESS}_(?:retry|rtry|rty)|artyr|atry|atrry|artr`, 'retry'],
  ta: [`(?:${TRANSFER}|data|t|dt|x)_${ACK}|psdval`, ACK],
  tea: [`(?:${TRANSFER}|t)_err(?:or)?(?:_${ACK})?|err(?:or)?_${ACK}`, '(?:b|bus_|data_)?err(?:or)?'],
  drtry: [`${DATA}_(?:retry|rtry|rty)|drtyr|dtry|dtrry|drtr`],
  abb: [`${ADDRESS}_(?:bus_)?busy`],
  dbb: [`${DATA}_(?:bus_)?busy`],
  br: [`(?:${ADDRESS}_)?bus_req(?:uest)?`, 'breq'],
  bg: [`(?:${ADDRESS}_)?bus_${GRANT}|${ADDRESS}_${GRANT}`, `b${GRANT}`],
  dbg: [`${DATA}_(?:bus_|b)?${GRANT}`],
  dbwo: [`${DATA}_bus_write_only`],
  dbdis: [`${DATA}_bus_dis(?:able)?`],
  tbst: [`(?:${TRANSFER}|t)_burst|tbrst`, 'burst'],
  gbl: [],
  tt: [`(?:${TRANSFER}|t)_type`],
  tsiz: [`(?:${TRANSFER}|t)_size`],
  a: ['address|addr|adr'],
  d: ['data'],
  dh: [],
  dl: [],
  ap: [`${ADDRESS}_par(?:ity)?`, 'par(?:ity)?'],
  dp: [`${DATA}_par(?:ity)?`, 'par(?:ity)?'],
};

/** The pins without which a verdict on the handshake is no verdict. */
export const HANDSHAKE_STEMS: readonly string[] = Object.keys(OTHER_NAMES).filter(
  (stem) => widthOfStem(stem) === 1 && stem !== 'gbl',
);

/** No other field uses these, so they count wherever they stand in a name. */
const UNMISTAKABLE = /^(aack|artry|drtry|dbwo|dbdis|tbst|tsiz)$/;
/** These also stand for branch, background and debug. */
const AMBIGUOUS = /^(br|bg|dbg)$/;

const PARTIES =
  's|sl|slv|slave|tgt|target|m|mst|master|mem|memory|ram|sram|mc|ctl|ctrl|arb|arbiter|snoop|snp|bridge|brg|fpga|dut|' +
  'cpu|core|proc|host|g2|ppc|mpc|p?60x|bus|sys|ext|pad|pin|tb|top';
const PARTY = new RegExp(`^(?:${PARTIES})?\\d*$`);
const COPY = /^(?:q+|r+|d|ff|reg|dly|sync|int|buf|net|w|wire|sig|c|pre|next|nxt|drv|pu|io|in|out|i|o|n|b|l)\d*$/;
/** A word that makes a setting, a counter or an enable of a pin's name: `drtry_mode`, `use_artry`. */
const NO_PIN = /^(?:mode|no|use|uses|has|cfg|strap|en|enable|enabled|tre|count|cnt|delay|every|wait|timeout)$/;

const FORMS = Object.entries(OTHER_NAMES).flatMap(([stem, [synonyms, vague]]) =>
  (['own', 'synonym', 'vague'] as const).flatMap((spelling) => {
    const text = { own: stem, synonym: synonyms, vague }[spelling]?.replaceAll('_', '_?');
    if (text === undefined) return [];
    const anywhere = spelling === 'own' && UNMISTAKABLE.test(stem);
    const start = anywhere ? '' : '(?<=(?:^|[^a-z])n?)';
    const end = anywhere ? '' : '(?=n?(?:in|out|i|o)?(?![a-z]))';
    return [{ stem, spelling, text, form: new RegExp(`${start}(?:${text})${end}`) }];
  }),
);

/** Whether a word of a name or a scope stands for the bus or for a party to it: `slv`, `cpu0`. */
export function isParty(word: string): boolean {
  return PARTY.test(word);
}

function wordsOf(text: string): string[] {
  return text.match(/[a-z\d]+/g) ?? [];
}

function hasWidthFor(stem: string, width: number, spelling: NearName['spelling']): boolean {
  const full = widthOfStem(stem);
  // A control pin may have a bit for each master or each slave.
  return width === full || (full === 1 && spelling === 'own' && width <= MAX_MASTERS);
}

/** Finds the names that are near to some pins of a bus. */
export class NearNames {
  /** Matches at least every name that `read` finds something in, and costs far less. */
  readonly prefilter: RegExp;
  readonly #forms: typeof FORMS;
  /** All the forms of control pins in one test, which most names fail. */
  readonly #anyControl: RegExp;
  readonly #patternWords: ReadonlySet<string>;
  readonly #low: boolean;

  /** `pattern` is the bus's, and `low` says that its names spell their level, as `ts_n` does. */
  constructor(wanted: (stem: string) => boolean, pattern: string, low: boolean) {
    this.#forms = FORMS.filter(({ stem }) => wanted(stem));
    this.prefilter = new RegExp(
      this.#forms.map(({ text }) => text.replaceAll('_?', '[_. -]*')).join('|') || '(?!)',
      'i',
    );
    const controls = this.#forms.filter(({ stem }) => widthOfStem(stem) === 1);
    this.#anyControl = new RegExp(controls.map(({ form }) => form.source).join('|') || '(?!)');
    this.#patternWords = new Set(wordsOf(pattern));
    this.#low = low;
  }

  read(wire: NamedWire): NearName[] {
    if (!this.prefilter.test(wire.name)) return [];
    const name = plainName(wire.name);
    if (wire.width === 1 && !this.#anyControl.test(name)) return [];
    const found = this.#forms.flatMap(({ stem, spelling, form }) => {
      const hit = hasWidthFor(stem, wire.width, spelling) ? form.exec(name) : null;
      const near = hit && this.#around(stem, spelling, name.slice(0, hit.index), name.slice(hit.index + hit[0].length));
      return near && this.#isNear(near, wire.width) ? [near] : [];
    });
    return found.filter(({ stem }, n) => found.findIndex((near) => near.stem === stem) === n);
  }

  #around(stem: string, spelling: NearName['spelling'], head: string, tail: string): NearName {
    // The `n` of `next_` is no sign of active low.
    const marked = readLead(head);
    const isWord = head.endsWith(`n${marked.suffix}`) && /^[a-z]/.test(marked.suffix);
    const lead = marked.low && isWord ? { ...marked, low: false, suffix: `n${marked.suffix}` } : marked;
    const lowBefore = /(^|_)n$/.test(lead.suffix);
    const start = { ...lead, low: lead.low || lowBefore };
    const inner = readMarks(tail, start, true) ?? { ...start, suffix: tail };
    const marks = readMarksAfterSuffix(inner) ?? inner;
    const others = (text: string): string[] => wordsOf(text).filter((word) => !this.#patternWords.has(word));
    const [before, after] = [others(lowBefore ? lead.suffix.slice(0, -1) : lead.suffix), others(marks.suffix)];
    const familiar = [...before, ...after].every((word) => isParty(word) || COPY.test(word));
    const lowAfter = familiar && after.includes('n');
    return { stem, spelling, before, after, familiar, marks: { ...marks, low: marks.low || lowAfter } };
  }

  #isNear({ stem, spelling, before, after, familiar, marks }: NearName, width: number): boolean {
    const isVector = widthOfStem(stem) > 1;
    if ([...before, ...after].some((word) => NO_PIN.test(word))) return false;
    if (marks.enable) return false;
    if (spelling === 'own' && UNMISTAKABLE.test(stem)) return isVector || width === 1 || marks.low || familiar;
    if (isVector) return familiar && !marks.low;
    if (spelling === 'vague') return marks.low && familiar && before.length === 0;
    if (spelling === 'synonym') return familiar;
    if (marks.low) return familiar || after.length === 0;
    if (width > 1) return false;
    if (AMBIGUOUS.test(stem)) return familiar && (!this.#low || stem === 'bg' || before.length + after.length === 0);
    return after.every((word) => isParty(word) || COPY.test(word));
  }
}

/** Whether only this bus would use the name, so that it counts however far away it is. */
export function isUnmistakable({ stem, spelling, marks }: NearName): boolean {
  return spelling === 'own' && (UNMISTAKABLE.test(stem) || (marks.low && !AMBIGUOUS.test(stem)));
}
