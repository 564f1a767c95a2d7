/** `in`, `out` and `oe` are the parts of a split pin, as seen by the module that has them. */
export type Role = 'wire' | 'in' | 'out' | 'oe';

/** What stands around a pin's own name: `_n` and `_i` in `ts_n_i`. */
export interface Marks {
  /** Of the wire itself, so `out` for `d_oe_o`. */
  readonly direction: Exclude<Role, 'oe'>;
  /** `drive` for `_oe`; `float` for `_t`, which is asserted to release the pin. */
  readonly enable: 'drive' | 'float' | undefined;
  /** A sign of active low that comes before any enable, as in `ta_n_oe`. */
  readonly low: boolean;
  /** One that is the enable's, as in `ta_oe_n` and `ta_noe`. */
  readonly lowEnable: boolean;
  readonly number: number | undefined;
  /** The text after the last mark. */
  readonly suffix: string;
}

const DIRECTIONS: Readonly<Record<string, Marks['direction']>> = {
  i: 'in',
  in: 'in',
  o: 'out',
  out: 'out',
  io: 'wire',
};
const LEAD = /^(?:(io|in|out|i|o)_)?(n_?|[/!~#])?/;
/** A direction or an enable (perhaps after lowRISC's `n`), a number, or a sign of active low. */
const MARK =
  /^(?:_?(n)?(io|in|outen|out|oeb|oe|en|i|o)(?![a-mo-z])|_?(\d+)|\[(\d+)\]|(_?n|_(?:b|l|bar))(?![a-z])|([_*#])(?=$|\[))/;
/** Words for an enable that may instead be the suffix of a whole bus. */
const ENABLE_WORD = /^_(?:(t|hiz|tristate)|(?:output_)?enable|ena|drive|drv)(?![a-z])/;

const NO_MARKS: Marks = {
  direction: 'wire',
  enable: undefined,
  low: false,
  lowEnable: false,
  number: undefined,
  suffix: '',
};

/** The marks at the start of a name. Their `suffix` is the rest of it. */
export function readLead(text: string): Marks {
  const [whole, direction = 'io', low] = LEAD.exec(text)!;
  if (whole === '') return { ...NO_MARKS, suffix: text };
  return { ...NO_MARKS, direction: DIRECTIONS[direction]!, low: low !== undefined, suffix: text.slice(whole.length) };
}

/** Adds the marks at the start of a text to some others. Undefined if they contradict each other, or end inside a word. */
export function readMarks(text: string, before: Marks, enableWords: boolean): Marks | undefined {
  let { direction, enable, low, lowEnable, number } = before;
  let suffix = text;
  for (;;) {
    const word = enableWords ? ENABLE_WORD.exec(suffix) : null;
    const mark = word ? null : MARK.exec(suffix);
    const whole = (word ?? mark)?.[0];
    if (whole === undefined) break;
    const [, lowRole, role, digits, index, letter, sign] = mark ?? [];
    if (role && Object.hasOwn(DIRECTIONS, role)) direction = DIRECTIONS[role]!;
    else if (word || role) {
      const kind = word?.[1] ? 'float' : 'drive';
      if (enable && enable !== kind) return undefined;
      enable = kind;
    }
    if (lowRole || letter || sign || role === 'oeb') {
      if (enable) lowEnable = true;
      else low = true;
    }
    if (digits ?? index) {
      if (number !== undefined) return undefined;
      number = Number(digits ?? index);
    }
    suffix = suffix.slice(whole.length);
  }
  const indexed = number === undefined ? /^(_\w+)\[(\d+)\]$/.exec(suffix) : null;
  if (indexed) [suffix, number] = [indexed[1]!, Number(indexed[2])];
  return /^(_\w+)?$/.test(suffix) ? { direction, enable, low, lowEnable, number, suffix } : undefined;
}

/** Reads the marks that follow a suffix, as in `_pad_o` and `_padoe_o`. Undefined if there are none. */
export function readMarksAfterSuffix(marks: Marks): Marks | undefined {
  const [, suffix, rest] = /^(_pad(?=oe)|_\w+?(?=_(?:io|in|out|oen?|i|o|t)(?:_|$)))(.*)$/.exec(marks.suffix) ?? [];
  const all = rest === undefined ? undefined : readMarks(rest, marks, true);
  return all?.suffix === '' ? { ...all, suffix: suffix! } : undefined;
}
