// Where QEMU 7.2 departs from the architecture, or the architecture leaves a result open. Each excuses the fewest bits.

/** One execution of an instruction under test. */
export interface Outcome {
  readonly mnemonic: string;
  readonly text: string;
  readonly inputs: readonly bigint[];
  /** The logged words. */
  readonly ours: readonly number[];
  readonly theirs: readonly number[];
}

export interface Difference {
  readonly what: string;
  /** Where it applies, the bits of each logged word that may differ. */
  bits(outcome: Outcome): readonly number[] | false;
}

/** Instructions that QEMU cannot judge, and why. */
export const NOT_JUDGED: Readonly<Record<string, string>> = {
  eciwx: 'QEMU ignores EAR, and has no bus',
  ecowx: 'QEMU ignores EAR, and has no bus',
  mftb: "QEMU's time base follows the host's clock",
  rfci: 'QEMU takes it for an illegal instruction',
};

const ALL = -1;

/** Its words are rD, CR and XER. */
export const INVALID_DIVIDE: Difference = {
  what: 'The quotient of a division by zero or with overflow is undefined',
  bits: ({ mnemonic, text, inputs: [a, b] }) =>
    (b === 0n || (!mnemonic.startsWith('divwu') && a === 0x80000000n && b === 0xffffffffn)) && [
      ALL,
      text.includes('.') ? 0xe0000000 : 0,
    ],
};

const [FX, OX, XX, FR, FI, FPRF, CLASS] = [1 << 31, 0x10000000, 0x02000000, 0x40000, 0x20000, 0x1f000, 0x10000];
const STICKY = 0x1ff80700;
const UNORDERED = 0x1000;
const [VXSNAN, VXIMZ, NI] = [0x01000000, 0x00100000, 4];
const DIRECTED = 2;
const ROUNDS = /^f(n?m(add|sub)|add|sub|mul|div|r|cti)/;

/** A floating-point outcome, whose words are FPSCR, CR and the two of frD, and whose first input is FPSCR. */
interface FloatOutcome extends Outcome {
  readonly before: number;
  readonly after: number;
}

/** `result` excuses the high and the low word of frD. With Rc = 1, CR1 shares the excuse of the bits that it copies. */
function float(
  what: string,
  mnemonics: RegExp,
  fpscr: number,
  result: readonly number[] = [],
  applies = (_: FloatOutcome): boolean => true,
): Difference {
  const bits = (outcome: Outcome): number[] | false =>
    mnemonics.test(outcome.mnemonic) &&
    applies({ ...outcome, before: Number(outcome.inputs[0]), after: outcome.ours[0]! }) && [
      fpscr,
      outcome.text.includes('.') ? (fpscr >>> 28) << 24 : 0,
      ...result,
    ];
  return { what, bits };
}

function resultOf([, , high, low]: readonly number[]): number {
  const bytes = Buffer.alloc(8);
  bytes.writeInt32BE(high!);
  bytes.writeInt32BE(low!, 4);
  return bytes.readDoubleBE();
}

const raisedAnew = ({ before, after }: FloatOutcome): boolean => (after & ~before & STICKY) !== 0;

// biome-ignore format: a table
export const FLOAT_DIFFERENCES: readonly Difference[] = [
  float('The high word after fctiw, fctiwz and mffs is undefined', /^(fcti|mffs)/, 0, [ALL]),
  float('FPRF after fctiw and fctiwz is undefined', /^fcti/, FPRF),
  float('QEMU does not compute FR', ROUNDS, FR),
  float('QEMU sets FX for an exception whose bit was already set', /^f/, FX, [],
    (o) => (o.before & STICKY) !== 0 && !raisedAnew(o) && o.after >= 0 && o.before >>> 31 === 0),
  float("QEMU's mtfsb1 does not set FX", /^mtfsb1/, FX, [], (o) => raisedAnew(o) && o.after < 0),
  float("QEMU's mtfsb1 does not set NI", /^mtfsb1/, NI, [], ({ text, after }) => text.endsWith(' 29') && (after & NI) !== 0),
  float("QEMU's compares clear FI", /^fcmp/, FI, [], ({ before, after }) => (before & after & FI) !== 0),
  float("QEMU's fcmpo of a NaN sets the class bit of FPRF", /^fcmpo/, CLASS, [], ({ before, after }) => (after & UNORDERED) !== 0 && (before & CLASS) === 0 && (after & CLASS) === 0),
  float('QEMU classes a denormal single as normal', /^f(\w+s|rsp)$/, CLASS, [],
    ({ ours, after }) => (after & CLASS) !== 0 && resultOf(ours) !== 0 && Math.abs(resultOf(ours)) < 2 ** -126),
  float('QEMU misses a signalling NaN that is added to infinity times zero', /^fn?m(add|sub)/, VXSNAN | FX, [],
    ({ after, theirs }) => (after & VXIMZ) !== 0 && (after & ~theirs[0]! & VXSNAN) !== 0),
  float('QEMU negates before it rounds towards an infinity', /^fnm/, FPRF | OX | FX, [ALL, ALL],
    ({ after }) => (after & DIRECTED) !== 0 && (after & FI) !== 0),
  float('QEMU reports an estimate as inexact', /^fr(es|sqrte)/, FX | XX | FI, [], ({ theirs }) => (theirs[0]! & FI) !== 0),
  float("QEMU's fres of a zero is a half", /^fres/, FPRF, [ALL], ({ theirs, inputs }) =>
    Math.abs(resultOf(theirs)) === 0.5 && (inputs[1]! & 0x7fffffffn) === 0n),
  float("QEMU's frsqrte has the precision of a double", /^frsqrte/, 0, [ALL, ALL],
    ({ ours, theirs }) => Math.abs(resultOf(ours) / resultOf(theirs) - 1) < 2 ** -22),
];
