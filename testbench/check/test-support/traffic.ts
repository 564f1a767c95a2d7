import { byteMask, getByte, newLine, setByte } from '../../../model/protocol/line.js';
import { dataParity, wordParity } from '../../../model/protocol/parity.js';
import { TRANSFER_TYPES } from '../../../model/protocol/transfer-type.js';
import { BUS, BUS_SIGNALS, BusWires, MASTERS, WORD } from '../../../model/signals/bus-signals.js';

/**
 * Random legal traffic that takes every freedom the manual gives, with a record of what really happened. It shares
 * nothing with the monitor or the core but the code tables.
 */
export const RAM = { base: 0x1000, size: 0x100 };

function randomSource(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
  const below = (count) => next() % count;
  return { next, below, chance: (percent) => below(100) < percent, pick: (list) => list[below(list.length)] };
}

export function setupFor(mode, profiles, { without = [], ...rest } = {}) {
  const absent = (name) => without.some((pattern) => new RegExp(`^(${pattern})(_n)?$`).test(name));
  const signals = [...BUS_SIGNALS.keys()].filter(
    (name) => !(+name.match(/\d/)?.[0] >= profiles.length || absent(name)),
  );
  const masters = profiles.map((profile, n) => ({ name: `cpu${n}`, profile, pins: new Set() }));
  return { mode, masters, signals: new Set(signals), hiddenMasters: false, partial: false, ...rest };
}

class World {
  cycle = 0;
  truth = [];
  owed = [];
  memory = new Map();

  constructor(mode, profiles, seed) {
    this.mode = mode;
    this.random = randomSource(seed);
    this.masters = profiles.map((profile, n) => ({ n, g2: profile === 'g2', wants: undefined, mustPush: false }));
  }

  invent(master, push) {
    const { below, pick, chance, next } = this.random;
    const types = TRANSFER_TYPES.filter((type) => (master.g2 ? type.g2Form : !type.reserved));
    const type = push
      ? TRANSFER_TYPES[0b00110]
      : pick(chance(70) ? types.filter(({ data }) => data !== 'none') : types);
    const form = push ? 'burst' : master.g2 ? type.g2Form : type.form;
    const burst = form === 'burst' || (form === 'either' && chance(40));
    const span = !master.g2 && this.mode.bus === 64 && chance(30) ? 8 : 4;
    const size = form === 'none' ? 0 : burst ? 32 : form === 'word' ? 4 : chance(10) ? 8 : 1 + below(span);
    const inWord = size > span || size === 0 ? 0 : below(span - size + 1);
    const alignment = burst && type.data === 'write' ? 32 : size >= 8 || span === 8 ? 8 : 4;
    const address = RAM.base + below(RAM.size / alignment) * alignment + (form === 'word' ? 0 : inWord);
    const global = chance(60) && !(master.g2 && (form === 'word' || type.code === 0b00110));
    const tc = type.data === 'read' ? below(3) : 0;
    return {
      master: master.n,
      type,
      size,
      address,
      global,
      tc,
      push,
      retries: 0,
      source: newLine().map(() => next() | 0),
    };
  }

  step(quiet) {
    const wires = new BusWires();
    const set = (signal, asserted = true) => wires.setAsserted(signal, asserted);
    for (const word of [WORD.control, WORD.arbitration, WORD.own]) wires.setWord(word, -1, -1, 0);
    this.driveAddress(wires, set);
    this.driveData(wires, set);
    this.grantAddress(wires, set, quiet);
    this.grantData(wires, set);
    this.cycle++;
    return wires;
  }

  start(master) {
    const { below, chance, pick } = this.random;
    const plan = master.mustPush ? this.invent(master, true) : master.wants;
    if (master.mustPush) master.mustPush = false;
    else master.wants = undefined;
    const aack = this.cycle + 1 + (chance(50) ? 0 : below(5));
    const t = { ...plan, id: this.truth.length, start: this.cycle, aack, line: newLine(), outcome: 'ok' };
    if (chance(25) && !t.push) {
      t.artry = t.start + 2 + below(aack - t.start);
      t.outcome = 'retried';
      const snoopers = this.masters.filter((other) => other !== master && (t.global || !other.g2));
      t.snooper = chance(70) ? pick(snoopers) : undefined;
    }
    t.beats = Math.ceil(t.size / (this.mode.bus === 64 ? 8 : 4));
    this.truth.push(t);
    if (t.size > 0) this.owed.push(t);
    return t;
  }

  driveAddress(wires, set) {
    const { cycle } = this;
    this.window = this.tenure?.artry !== undefined && cycle === this.tenure.aack + 2;
    if (this.starter && this.startAt === cycle) this.tenure = this.start(this.starter);
    if (this.starter && this.startAt > cycle) for (const pin of [BUS.abb_n, MASTERS[this.starter.n].abb]) set(pin);
    if (this.startAt === cycle) this.starter = undefined;
    const t = this.tenure;
    if (!t) return;
    const own = MASTERS[t.master];
    const lingers = cycle === t.aack + 1 && !this.masters[t.master].g2 && this.random.chance(10);
    if (cycle <= t.aack || lingers) for (const pin of [BUS.abb_n, own.abb]) set(pin);
    if (cycle === t.start) for (const pin of [BUS.ts_n, own.ts]) set(pin);
    if (cycle <= t.aack) this.driveAttributes(t, wires, set);
    set(BUS.aack_n, cycle === t.aack);
    if (cycle >= t.artry && cycle <= t.aack + 1) {
      set(BUS.artry_n);
      if (t.snooper) set(MASTERS[t.snooper.n].artry);
    }
    if (t.artry !== undefined && cycle === t.aack + 1) {
      this.masters[t.master].wants = { ...t, retries: t.retries + 1, artry: undefined, snooper: undefined };
      if (t.snooper && this.random.chance(60)) t.snooper.mustPush = true;
    }
  }

  driveAttributes(t, wires, set) {
    wires.set(BUS.a, t.address);
    wires.set(BUS.ap, this.mode.bus === 'reduced' ? 0 : wordParity(t.address));
    wires.set(BUS.tt, t.type.code);
    wires.set(BUS.tsiz, t.type.form === 'word' ? t.id & 7 : t.size === 32 ? 2 : t.size & 7);
    wires.set(BUS.tc, t.tc);
    wires.set(BUS.cse, 0);
    set(BUS.tbst_n, t.type.form === 'word' ? t.id % 3 === 0 : t.size === 32);
    set(BUS.gbl_n, t.global);
    set(BUS.ci_n, false);
    set(BUS.wt_n, false);
  }

  grantAddress(wires, set, quiet) {
    const { chance, pick } = this.random;
    const pusher = this.masters.find(({ mustPush }) => mustPush);
    const closing = wires.asserted(BUS.artry_n) && this.cycle === this.tenure.aack + 1;
    for (const master of this.masters) {
      if (!quiet && chance(this.cycle & 128 ? 40 : 8)) master.wants ??= this.invent(master, false);
      const justGranted =
        master === this.starter || (this.tenure?.start === this.cycle && this.tenure.master === master.n);
      const asks = master.mustPush ? !closing : master.wants && !this.window && (master !== this.parked || chance(50));
      set(MASTERS[master.n].br, Boolean(asks) && !justGranted);
    }
    if (pusher && !closing && !(this.window && chance(50))) this.parked = chance(70) ? pusher : undefined;
    else if (chance(40)) this.parked = chance(80) ? pick(this.masters) : undefined;
    const master = this.parked;
    if (!master) return;
    set(MASTERS[master.n].bg);
    if (wires.asserted(BUS.abb_n) || closing || (this.window && master !== pusher)) return;
    const outstanding =
      this.owed.filter((t) => t.master === master.n).length + (this.data?.t.master === master.n ? 1 : 0);
    if (!(master.mustPush || master.wants) || outstanding >= (master.g2 ? 2 : 3)) return;
    this.starter = master;
    this.startAt = this.cycle + (!master.g2 && !master.mustPush && chance(15) ? 2 : 1);
  }

  grantData(wires, set) {
    const { chance, pick } = this.random;
    this.owed = this.owed.filter((t) => !(t.artry <= this.cycle));
    if (!chance(this.cycle & 64 ? 75 : 15)) return;
    const { n } = pick(this.masters);
    const queue = this.owed.filter((t) => t.master === n);
    const write = queue.find((t) => t.type.data === 'write');
    const dbwo = chance(30) && !(write?.aack >= this.cycle - 1);
    set(MASTERS[n].dbg);
    set(MASTERS[n].dbwo, dbwo);
    const t = (dbwo && write) || queue[0];
    if (!t || wires.asserted(BUS.dbb_n) || wires.asserted(BUS.drtry_n)) return;
    t.enveloped = t !== queue[0];
    this.owed.splice(this.owed.indexOf(t), 1);
    this.granted = t;
  }

  driveData(wires, set) {
    const { chance } = this.random;
    if (this.granted) this.data = { t: this.granted, good: 0, reached: 0, tas: 0 };
    this.granted = undefined;
    const disabled = this.dbdis;
    this.dbdis = chance(2);
    set(BUS.dbdis_n, this.dbdis);
    const d = this.data;
    if (!d) return;
    const { t } = d;
    const voidable = t.type.data === 'read' && this.mode.drtry;
    const drtry = d.bad || d.stretched;
    const mayFail = t.artry === undefined && chance(2);
    if (d.offered && !drtry && !(voidable && mayFail)) d.good++;
    if (d.good === t.beats || t.artry < this.cycle) {
      this.data = undefined;
      return;
    }
    if (d.reached < t.beats) for (const pin of [BUS.dbb_n, MASTERS[t.master].dbb]) set(pin);
    set(BUS.drtry_n, Boolean(drtry));
    const commits = d.tas + 1 === (this.mode.bus !== 64 && t.beats > 1 ? 2 : 1);
    const tooEarly = commits && this.cycle + (this.mode.drtry ? 1 : 0) < t.artry;
    const floats = t.type.data === 'write' && disabled;
    d.offered = !mayFail && !tooEarly && !floats && chance(this.cycle & 256 ? 90 : 50);
    d.stretched = drtry && !d.offered;
    d.bad = d.offered && voidable && chance(15);
    if (t.type.data === 'write' ? !floats : d.offered && !d.bad) this.driveBeat(d, wires);
    if (d.offered) {
      set(BUS.ta_n);
      d.tas++;
      d.reached = d.good + 1;
    }
    if (!mayFail) return;
    set(BUS.tea_n);
    t.outcome = 'error';
    this.data = undefined;
  }

  driveBeat({ t, good, offered }, wires) {
    const width = this.mode.bus === 64 ? 8 : 4;
    const first = ((t.address & (t.size >= 8 ? ~7 : -width)) + good * width) & 31;
    const isRam = t.type.form !== 'word';
    const words = newLine();
    for (let lane = 0; lane < width; lane++) {
      const offset = first + lane;
      const address = (t.address & ~31) + offset;
      const selected = byteMask(t.address, t.size) & (1 << offset);
      const stored = this.memory.get(address) ?? (address * 7) & 255;
      const byte = t.type.data === 'read' && isRam && selected ? stored : getByte(t.source, offset);
      setByte(words, lane, byte);
      if (selected) setByte(t.line, offset, byte);
      if (selected && offered && isRam && t.type.data === 'write' && t.artry === undefined)
        this.memory.set(address, byte);
    }
    wires.set(BUS.dh, words[0]);
    wires.set(BUS.dl, words[1]);
    wires.set(BUS.dp, this.mode.bus === 'reduced' ? 0 : dataParity(words[0], words[1]) & (width === 8 ? 0xff : 0xf0));
  }
}

/** About `cycles` of traffic, and then as many as it takes to finish it. */
export function legalTraffic(mode, profiles, seed, cycles) {
  const world = new World(mode, profiles, seed);
  const frames = [];
  const busy = () =>
    world.data ||
    world.granted ||
    world.starter ||
    world.owed.length > 0 ||
    world.cycle <= world.tenure?.aack + 2 ||
    world.masters.some(({ wants, mustPush }) => wants || mustPush);
  while (world.cycle < cycles || busy()) frames.push(world.step(world.cycle >= cycles));
  return { frames, truth: world.truth };
}
