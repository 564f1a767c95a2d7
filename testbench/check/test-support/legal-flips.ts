import { transferType } from '../../../model/protocol/transfer-type.js';
import { BUS, MASTERS } from '../../../model/signals/bus-signals.js';

/** Plain questions about a waveform, answered by looking at it. Nothing here comes from the monitor. */
function reader(frames, setup) {
  const on = (stem, cycle) => frames[cycle]?.asserted(BUS[`${stem}_n`]) ?? false;
  const own = (stem, master, cycle) => frames[cycle]?.asserted(MASTERS[master][stem]) ?? false;
  const shows = (stem, master) => setup.signals.has(MASTERS[master][stem].name);
  const range = (from, to) => Array.from({ length: Math.max(0, to - from + 1) }, (_, index) => from + index);
  const all = range(0, frames.length - 1);
  const masters = setup.masters.map((_, n) => n);
  const tenures = all
    .filter((cycle) => on('ts', cycle) && !on('hreset', cycle))
    .map((ts) => {
      const aack = range(ts, frames.length).find((cycle) => on('aack', cycle)) ?? frames.length;
      const starts = (n) => (shows('ts', n) ? own('ts', n, ts) : own('bg', n, ts - 1));
      const artry = range(ts, aack + 1).find((cycle) => on('artry', cycle));
      return {
        ts,
        aack,
        artry,
        burst: on('tbst', ts),
        master: masters.find(starts),
        data: transferType(frames[ts].get(BUS.tt)).data,
      };
    });
  const rises = (cycle, master) =>
    master !== undefined && shows('dbb', master)
      ? own('dbb', master, cycle) && !own('dbb', master, cycle - 1)
      : on('dbb', cycle) && !on('dbb', cycle - 1) && (master === undefined || own('dbg', master, cycle - 1));
  /** A master's transactions whose data has not begun by the end of a cycle, oldest first. */
  const owed = (master, until) => {
    let queue = [];
    for (const cycle of range(0, until)) {
      const write = own('dbwo', master, cycle - 1) && queue.find(({ data }) => data === 'write');
      if (rises(cycle, master)) queue.splice(write ? queue.indexOf(write) : 0, 1);
      queue.push(...tenures.filter((t) => t.ts === cycle && t.master === master && t.data !== 'none'));
      queue = on('hreset', cycle) ? [] : queue.filter(({ artry }) => artry !== cycle);
    }
    return queue;
  };
  return { on, own, shows, range, all, masters, tenures, rises, owed, last: frames.length - 1 };
}

const dataGoesOn = ({ on }, cycle) =>
  on('ta', cycle + 1) || on('drtry', cycle + 1) || (on('dbb', cycle) && on('dbb', cycle + 1));
/** TEA, the first cycle of ARTRY or reset ends the data tenure in this cycle. */
const cutOff = ({ on }, cycle) =>
  on('tea', cycle) || on('hreset', cycle + 1) || (on('artry', cycle) && !on('artry', cycle - 1));

/** Whether the data tenure that is running in a cycle is cut off before it ends, so that its beats count for nothing. */
function neverCompletes(w, cycle) {
  const end = w.range(cycle, w.last).find((later) => !w.on('dbb', later + 1) && !w.on('drtry', later + 1)) ?? w.last;
  return cutOff(w, end) || cutOff(w, end + 1) || w.on('tea', end - 1) || end === w.last;
}

/** Each class: why a flip is legal, the pins it concerns, and a test on the flipped waveform. */
const CLASSES = [
  ['nothing is sampled in hard reset', /^(?!hreset)/, ({ cycle }, w) => w.on('hreset', cycle)],
  [
    'hard reset may come or go at any time, and nothing after it answers anything before it',
    /^hreset/,
    ({ cycle }, w) => {
      const next = w
        .range(cycle, w.last)
        .find(
          (later) =>
            !w.on('hreset', later) &&
            ['ts', 'aack', 'artry', 'dbb', 'ta', 'drtry', 'tea'].some((stem) => w.on(stem, later)),
        );
      const begun = w.all.filter((later) => later > cycle && w.rises(later)).length;
      return (
        next === undefined ||
        (w.on('ts', next) && begun <= w.tenures.filter((t) => t.ts > cycle && t.data !== 'none').length)
      );
    },
  ],
  [
    'a core that enters checkstop abandons its tenure',
    /^ts\+/,
    ({ cycle }, w, { masters }) =>
      cycle === 0 && masters[0].pins.has('core_ckstp_out') && !w.all.some((c) => w.on('aack', c)),
  ],
  ['DBDIS may come and go in any cycle', /^dbdis/, () => true],
  ['BR may be withdrawn, and a parked master needs none', /^br-/, () => true],
  [
    "BR may come in any cycle but that of the master's TS, and the push window of another's ARTRY",
    /^br\+/,
    ({ cycle, master }, w) => {
      const retried = w.tenures.find((t) => t.artry !== undefined && t.aack + 2 === cycle);
      const mayPush = retried?.master !== master && (!w.shows('artry', master) || w.own('artry', master, cycle - 1));
      return (
        (!retried || mayPush) &&
        !w.tenures.some((t) => t.ts === cycle && t.master === master && !w.on('abb', cycle - 1))
      );
    },
  ],
  [
    'BG may go to one master at a time in any cycle, and may go unused',
    /^bg\+/,
    ({ cycle, master }, w) => w.masters.every((n) => n === master || !w.own('bg', n, cycle)),
  ],
  [
    'BG may be withheld where no TS of that master rests on it',
    /^bg-/,
    ({ cycle, master }, w, setup) =>
      !w.on('ts', cycle + 1) ||
      (w.shows('ts', master)
        ? !w.own('ts', master, cycle + 1)
        : setup.hiddenMasters || !w.masters.every((n) => w.shows('bg', n))) ||
      w.on('abb', cycle),
  ],
  [
    'the system, or a master other than the G2, may assert ABB outside a tenure, holding off the next',
    /^abb\+/,
    ({ cycle, master }, w, setup) =>
      setup.masters[master]?.profile !== 'g2' &&
      !w.tenures.some(
        (t) => t.ts === cycle + 1 && (setup.masters[t.master]?.profile === 'g2' || w.on('abb', cycle - 1)),
      ),
  ],
  [
    'ABB outside a tenure is free to go',
    /^abb-/,
    ({ cycle }, w) => !w.tenures.some((t) => t.ts <= cycle && cycle <= t.aack),
  ],
  [
    'ARTRY may begin a cycle sooner or later within its window',
    /^artry/,
    ({ cycle }, w) =>
      w.on('artry', cycle + 1) && w.tenures.some((t) => t.ts + 2 <= cycle && cycle <= t.aack && t.artry >= cycle),
  ],
  [
    'any tenure may be retried in the cycle after AACK, or not, if no data, request or TS follows that depends on it',
    /^artry/,
    ({ cycle }, w) => {
      const t = w.tenures.find(({ aack }) => aack + 1 === cycle);
      const dataFollows =
        w.all.some((later) => later > cycle && w.rises(later)) && !w.tenures.some(({ ts }) => ts > cycle);
      return (
        t !== undefined && (t.data === 'none' || !dataFollows) && (t.artry === undefined || !w.on('ts', cycle + 1))
      );
    },
  ],
  [
    'DBG counts for nothing under DBB or DRTRY, or while its master is owed no data',
    /^dbg/,
    ({ cycle, master }, w) => w.on('dbb', cycle) || w.on('drtry', cycle) || w.owed(master, cycle).length === 0,
  ],
  [
    'a master other than the G2 may let a data grant pass, and none can show that it took one in the last cycle',
    /^dbg/,
    ({ cycle, master }, w, setup) =>
      cycle === w.last || (setup.masters[master].profile !== 'g2' && !w.rises(cycle + 1, master)),
  ],
  [
    'DBWO counts only in a grant that is taken, with a write waiting behind a read',
    /^dbwo/,
    ({ cycle, master }, w) =>
      !w.rises(cycle + 1, master) ||
      !/read.*write/.test(
        w
          .owed(master, cycle)
          .map(({ data }) => data)
          .join(),
      ),
  ],
  [
    "the system may assert a core's DBB input to hold it off, and another master's DBB may last a cycle past TEA",
    /^dbb/,
    ({ cycle, master }, w, setup) =>
      (setup.hiddenMasters && master === undefined && !w.on('ta', cycle) && !w.rises(cycle + 1, 0)) ||
      w.on('tea', cycle - 1),
  ],
  [
    'a master whose DBG is not in the source may begin its data tenure just as ARTRY cancels it',
    /^dbb\+/,
    ({ cycle }, w) =>
      w.tenures.some((t) => t.artry === cycle && t.data !== 'none' && !(t.master >= 0 && w.shows('dbg', t.master))),
  ],
  [
    'a trace may start in a tenure whose beginning it does not show',
    /^(ta|tea|drtry|dbb|artry|aack)/,
    ({ cycle }, w, { partial }) =>
      partial && !w.tenures.some(({ ts }) => ts <= cycle) && w.range(0, cycle - 1).every((c) => w.on('dbb', c)),
  ],
  [
    "in a trace with no reset, the first data tenure may be a single beat that is owed from before the trace's start",
    /^dbb-/,
    ({ cycle }, w, { partial }) =>
      partial && w.rises(cycle - 1) && w.on('ta', cycle - 1) && w.all.findIndex((c) => w.rises(c)) === cycle - 1,
  ],
  [
    'AACK or ARTRY may come in a tenure that reset then cuts short',
    /^(aack|artry)\+/,
    ({ cycle }, w) => w.on('hreset', cycle + 1) && w.tenures.some((t) => t.ts + 2 <= cycle && cycle <= t.aack),
  ],
  [
    'DBWO may swap a read and a write of one beat each',
    /^dbwo\+/,
    ({ cycle, master }, w) => w.owed(master, cycle).every(({ burst }) => !burst),
  ],
  [
    "without DBB in the source, a grant cannot be seen to count, nor a hidden master's data tenure to begin",
    /^(dbg|ta)\+/,
    ({ cycle, stem }, w, { signals, hiddenMasters }) =>
      stem === 'dbg'
        ? !signals.has('dbb_n') &&
          (cycle >= w.last - 1 || w.range(cycle - 1, cycle + 4).some((later) => w.on('ta', later)))
        : hiddenMasters && w.tenures.some((t) => t.master === undefined && t.ts < cycle && t.artry === cycle + 1),
  ],
  [
    'TEA may end a tenure in its last cycle, or a read in the cycle after a TA',
    /^tea\+/,
    ({ cycle }, w, { mode }) =>
      (!w.on('ta', cycle + 1) || w.masters.some((n) => w.own('dbg', n, cycle)) || w.rises(cycle + 1)) &&
      (w.on('dbb', cycle) || (mode.drtry && (w.on('ta', cycle - 1) || w.on('drtry', cycle - 1)))),
  ],
  [
    'without its TEA, the last beat has had its TA',
    /^tea-/,
    ({ cycle }, w) => !dataGoesOn(w, cycle) && (w.on('ta', cycle) || w.on('ta', cycle - 1)),
  ],
  [
    'TA and DRTRY are ignored as TEA or ARTRY ends the tenure, and DRTRY may trail it',
    /^(ta|drtry)/,
    ({ cycle, stem }, w) =>
      cutOff(w, cycle) ||
      (stem === 'drtry' && cutOff(w, cycle - 1) && (w.on('ta', cycle - 1) || w.on('drtry', cycle - 1))),
  ],
  [
    'a TA that DRTRY voids, in a DRTRY that goes on, moves no data',
    /^ta/,
    ({ cycle }, w) => w.on('drtry', cycle) && w.on('drtry', cycle + 1),
  ],
  [
    'a tenure that is cut off may have had a beat more or fewer',
    /^(ta|drtry)/,
    ({ cycle }, w) => (w.on('dbb', cycle) || w.on('drtry', cycle)) && neverCompletes(w, cycle),
  ],
];

export const LEGAL_CLASSES = CLASSES.map(([why]) => why);

/** The class of legal changes that a flip belongs to, if any. */
export function whyLegal(flip, setup) {
  const waveform = reader(flip.frames, setup);
  const kind = `${flip.stem}${flip.asserts ? '+' : '-'}`;
  return CLASSES.find(([, pins, holds]) => pins.test(kind) && holds(flip, waveform, setup))?.[0];
}
