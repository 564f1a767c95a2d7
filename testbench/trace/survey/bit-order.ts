import type { BusWidth } from '../../../model/protocol/mode.js';
import { dataParity, wordParity } from '../../../model/protocol/parity.js';
import { beatCount, transferSize } from '../../../model/protocol/size.js';
import { transferType } from '../../../model/protocol/transfer-type.js';
import { BUS } from '../../../model/signals/bus-signals.js';
import { reverseBits } from '../../../model/signals/wires.js';
import type { LoggedBeat, LoggedStart, TransferLog } from './transfer-log.js';

/** A vector that the traffic fits far better the other way round. */
export interface Reversal {
  /** `d` is DH and DL as one. */
  readonly name: 'tt' | 'tsiz' | 'a' | 'ap' | 'd' | 'dp';
  readonly why: string;
}

/** One misfit may be a fault that the other order explains by chance. */
const FEWEST_MISFITS = 2;
/** The other order may leave one misfit in so many, since the trace may have real faults too. */
const MARGIN = 4;
/** A trace may end with the data of this many transactions still to come. */
const DEEPEST_PIPELINE = 3;
const END_BITS = 12;

type Events = TransferLog['events'];
type Start = LoggedStart;

/** A transfer of one beat, with that beat. */
interface Single {
  readonly start: Start;
  readonly beat: LoggedBeat;
}

function count<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  return items.filter(test).length;
}

function fitsBetter(misfits: number, ifReversed: number): boolean {
  return misfits >= FEWEST_MISFITS && ifReversed * MARGIN <= misfits;
}

function isOneBeat({ tt, burst }: Start): boolean {
  return tt !== undefined && !burst && /either|single/.test(transferType(tt).form);
}

/** Gives each beat to the oldest start that is owed one. `misfits` counts the beats and the starts left over. */
function pairUp(events: Events, bus: BusWidth): { singles: Single[]; misfits: number } {
  const singles: Single[] = [];
  let owed: { start: Start; beats: number }[] = [];
  let misfits = 0;
  let isOrphanRun = false;
  for (const event of events) {
    if (event.kind === 'start') {
      isOrphanRun = false;
      if (event.tt === undefined || event.retried) continue;
      const beats = beatCount(transferSize(transferType(event.tt), event.burst, event.tsiz ?? 4), bus);
      if (beats > 0) owed.push({ start: event, beats });
      if (owed.length > DEEPEST_PIPELINE) [owed, misfits] = [owed.slice(1), misfits + 1];
    } else if (owed.length === 0) {
      if (!isOrphanRun && event.kind === 'beat') misfits++;
      isOrphanRun = true;
    } else if (event.kind === 'error' || --owed[0]!.beats === 0) {
      const { start } = owed.shift()!;
      if (event.kind === 'beat' && isOneBeat(start)) singles.push({ start, beat: event });
    }
  }
  return { singles, misfits };
}

function isOddType({ tt, burst }: Start): boolean {
  if (tt === undefined) return false;
  const { reserved, form } = transferType(tt);
  return reserved || form === (burst ? 'single' : 'burst');
}

function typeEvidence(events: Events, bus: BusWidth): string | undefined {
  const reversed = events.map((event) =>
    event.kind === 'start' && event.tt !== undefined ? { ...event, tt: reverseBits(event.tt, BUS.tt.width) } : event,
  );
  const [odd, oddReversed] = [events, reversed].map((all) =>
    count(all, (event) => event.kind === 'start' && isOddType(event)),
  );
  const [unpaired, unpairedReversed] = [events, reversed].map((all) => pairUp(all, bus).misfits);
  if (
    !fitsBetter(odd! + unpaired!, oddReversed! + unpairedReversed!) &&
    !(fitsBetter(odd!, oddReversed!) && unpairedReversed! <= unpaired!)
  )
    return undefined;
  return odd! >= unpaired!
    ? 'it shows reserved codes, or types that do not fit TBST'
    : 'its types do not fit the data that follows';
}

/** A burst off a double word, or a single beat that crosses one. */
function isMisplaced(start: Start): boolean {
  const { a, tt, tsiz, burst } = start;
  if (a === undefined) return false;
  if (burst) return (tt === undefined || /either|burst/.test(transferType(tt).form)) && (a & 7) !== 0;
  return isOneBeat(start) && tsiz !== undefined && (a & 7) + (tsiz || 8) > 8;
}

function addressEvidence(starts: readonly Start[], width: number): string | undefined {
  const reversed = starts.map((start) =>
    start.a === undefined ? start : { ...start, a: reverseBits(start.a, width) },
  );
  const [misplaced, misplacedReversed] = [count(starts, isMisplaced), count(reversed, isMisplaced)];
  // A program moves about in its low address bits far more than in its high ones.
  const end = Math.min(END_BITS, width >> 1);
  const ends = (all: readonly Start[]): number[] => [
    ...new Set(all.flatMap(({ a }) => (a === undefined ? [] : [a & ((1 << end) - 1)]))),
  ];
  const [lows, highs] = [ends(starts), ends(reversed)];
  // Any low address looks aligned when it is reversed.
  if (lows.length >= 2 * highs.length) return undefined;
  if (fitsBetter(misplaced, misplacedReversed)) return 'its transfers are unaligned';
  const variesWidely = highs.some((high) => (high ^ highs[0]!) >>> 4 !== 0);
  const highBitsVary =
    highs.length >= 3 * lows.length && variesWidely && misplacedReversed * MARGIN <= starts.length / MARGIN;
  return highBitsVary ? 'its high bits change far more than its low bits' : undefined;
}

/** The lanes that a single beat should use. */
function lanesOf({ a, tsiz }: Start, bus: BusWidth): number {
  const lanes = ((1 << (tsiz! || 8)) - 1) << (a! & (bus === 64 ? 7 : 3));
  return lanes & (bus === 64 ? 0xff : 0x0f);
}

function isWrite({ tt }: Start): boolean {
  return transferType(tt!).data === 'write';
}

/** Its lanes float while others are driven, or a write has nothing in them and something in others. */
function missesData({ start, beat }: Single, lanes: number): boolean {
  if (beat.unknownLanes & lanes) return (beat.busyLanes & ~lanes) !== 0;
  return isWrite(start) && beat.busyLanes !== 0 && (beat.busyLanes & lanes) === 0;
}

function sizeEvidence(starts: readonly Start[], singles: readonly Single[], bus: BusWidth): string | undefined {
  const reverse = (start: Start): Start =>
    start.tsiz === undefined ? start : { ...start, tsiz: reverseBits(start.tsiz, BUS.tsiz.width) };
  // A processor splits at a word all but a double word; another master may cross a word, but no double word.
  const isOdd = (start: Start): boolean =>
    isOneBeat(start) && start.tsiz !== undefined && start.tsiz !== 0 && ((start.a ?? 0) & 3) + start.tsiz > 4;
  const [odd, oddReversed] = [count(starts, isOdd), count(starts.map(reverse), isOdd)];
  const [crossing, crossingReversed] = [starts, starts.map(reverse)].map((all) =>
    count(all.filter(isOneBeat), isMisplaced),
  );
  if (fitsBetter(odd, oddReversed) || fitsBetter(crossing!, crossingReversed!))
    return 'its sizes do not fit their addresses';
  const misfits = (lanesFor: (start: Start) => number): number =>
    count(singles, ({ start, beat }) => {
      const lanes = lanesFor(start);
      const floats = (beat.unknownLanes & lanes) !== 0 && (beat.busyLanes & lanes) !== 0;
      return floats || (isWrite(start) && (beat.busyLanes & lanes) !== 0 && (beat.busyLanes & ~lanes) !== 0);
    });
  const fits =
    oddReversed <= odd &&
    fitsBetter(
      misfits((start) => lanesOf(start, bus)),
      misfits((start) => lanesOf(reverse(start), bus)),
    );
  return fits ? 'its sizes do not fit the lanes that carry data' : undefined;
}

/** Ways to mix up eight lanes, each as what it XORs a lane's number with. */
const LANE_MIXES: readonly (readonly [flip: number, remark: string])[] = [
  [7, ''],
  [3, ', within each half'],
  [4, ', as if its halves were swapped'],
];

function mixed(lanes: number, flip: number): number {
  let result = 0;
  for (let lane = 0; lane < 8; lane++) result |= ((lanes >> lane) & 1) << (lane ^ flip);
  return result;
}

/** The remark of the mix that leaves the fewest misfits, if that is far fewer. */
function bestMix(bus: BusWidth, misfits: (flip: number) => number): string | undefined {
  const mixes = bus === 64 ? LANE_MIXES : [[3, ''] as const];
  const [best] = mixes.map(([flip, remark]) => ({ remark, left: misfits(flip) })).sort((a, b) => a.left - b.left);
  return fitsBetter(misfits(0), best!.left) ? best!.remark : undefined;
}

function laneEvidence(singles: readonly Single[], bus: BusWidth): string | undefined {
  const mix = bestMix(bus, (flip) =>
    count(singles, (single) => missesData(single, mixed(lanesOf(single.start, bus), flip))),
  );
  return mix === undefined ? undefined : `single beats use the wrong lanes${mix}`;
}

function addressParityEvidence(starts: readonly Start[]): string | undefined {
  const known = starts.filter(({ a, ap }) => a !== undefined && ap !== undefined);
  const wrong = count(known, ({ a, ap }) => wordParity(a!) !== ap);
  const wrongReversed = count(known, ({ a, ap }) => wordParity(a!) !== reverseBits(ap!, BUS.ap.width));
  return fitsBetter(wrong, wrongReversed)
    ? 'it fits the address only backwards (or else the address is reversed)'
    : undefined;
}

function dataParityEvidence(events: Events, singles: readonly Single[], bus: BusWidth): string | undefined {
  const used = new Map(singles.map(({ start, beat }) => [beat, lanesOf(start, bus)]));
  const isWrong = (beat: Events[number], flip: number): boolean => {
    if (beat.kind !== 'beat') return false;
    const lanes = (used.get(beat) ?? (bus === 64 ? 0xff : 0x0f)) & ~beat.unknownLanes;
    const [given, unknown] = [beat.dp, beat.dpUnknown].map((bits) => mixed(reverseBits(bits, 8), flip));
    return (((reverseBits(dataParity(beat.dh, beat.dl), 8) ^ given!) | unknown!) & lanes) !== 0;
  };
  const mix = bestMix(bus, (flip) => count(events, (event) => isWrong(event, flip)));
  return mix === undefined ? undefined : `it fits the data only in another order${mix} (or else the data is reversed)`;
}

/** Tries each vector the other way round. `addressWidth` counts the low bits of the address that the trace has. */
export function findReversals({ events }: TransferLog, bus: BusWidth, addressWidth: number): Reversal[] {
  const starts = events.filter((event) => event.kind === 'start');
  const tt = typeEvidence(events, bus);
  const a = addressEvidence(starts, addressWidth);
  // One wrong vector makes those that are judged by it look wrong too.
  const paired = tt || a ? [] : pairUp(events, bus).singles;
  const singles = paired.filter(({ start }) => start.a !== undefined && start.tsiz !== undefined);
  const tsiz = a ? undefined : sizeEvidence(starts, singles, bus);
  const d = tsiz ? undefined : laneEvidence(singles, bus);
  const ap = a ? undefined : addressParityEvidence(starts);
  const dp = d ? undefined : dataParityEvidence(events, singles, bus);
  return Object.entries({ tt, tsiz, a, ap, d, dp }).flatMap(([name, why]) =>
    why === undefined ? [] : [{ name: name as Reversal['name'], why }],
  );
}
