import { LINE_BYTES } from '../../../model/protocol/line.js';
import { BUS_SIGNALS, BUS_WORDS, BusWires, MASTERS, WORD } from '../../../model/signals/bus-signals.js';
import { CORE, CORE_WORDS, CoreWires } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import { type Field, field, newWords, Wires } from '../../../model/signals/wires.js';
import type { Capture, ScanOptions, Tap, Variable } from '../../../waves/capture/capture.js';
import { assertedDrivers, ClockAudit } from '../../../waves/capture/clock-audit.js';
import { type ClockTiming, newClockTiming, type StrobeMasks } from '../../../waves/capture/clock-timing.js';
import type { MasterSetup, Sample } from '../../check/sample.js';
import type { DumpedSignal } from '../../report/findings.js';
import { joinPath, type NetIndex } from './nets.js';
import { type Blame, isDriven, type PinMap, type Source, type Value } from './pin-map.js';
import { timingWord } from './timing-word.js';
import { runsOf, type ValueBit, valueBits } from './values.js';

/** What takes the samples of a trace. */
export interface SampleListener {
  /** Returns false when it has seen enough. */
  onSample(sample: Sample): boolean;
  onGap?(): void;
}

/** Where in a map a source stands, and what it is the source of. */
interface Place {
  readonly path: readonly (string | number)[];
  readonly scope: string;
  readonly name: string;
  readonly master?: number;
}

/** A wire with several drivers. Each has a word for its value, and perhaps one for its enable. */
interface Merge {
  readonly word: number;
  readonly mask: number;
  /** Any driver may assert it, and it has a pull-up. */
  readonly wiredLow: boolean;
  readonly drivers: readonly { readonly value: number; readonly when: number }[];
}

const NO_ENABLE = -1;
const ONE_BIT = field('bit', 1, 'high', 0, 0);

function viewerPath({ scope, name, range, width }: Variable): string {
  if (!range) return joinPath(scope, width > 1 ? `${name}[${width - 1}:0]` : name);
  return joinPath(scope, `${name}[${width > 1 ? range.join(':') : range[0]}]`);
}

function merge({ words }: Wires, { word, mask, wiredLow, drivers }: Merge): void {
  let newLevel = 0;
  let newUnknown = -1;
  for (const { value, when } of drivers) {
    if (when !== NO_ENABLE && (words[when]!.level & 1) === 0) continue;
    const doubt = when === NO_ENABLE ? 0 : -(words[when]!.unknown & 1);
    const driven = words[value]!.level | doubt;
    const unsure = words[value]!.unknown | doubt;
    if (wiredLow && (unsure & ~driven & mask) !== 0) continue;
    // On a wired-low line 0 wins over x, and x over 1.
    if (!wiredLow || (newLevel & newUnknown & mask) === 0 || (driven & mask) === 0) {
      newLevel = driven;
      newUnknown = unsure;
    }
    if (!wiredLow || (driven & mask) === 0) break;
  }
  words[word]!.merge(mask, newLevel, newUnknown);
}

/**
 * Connects a capture to samples, as a map says. The bus, the cores, the clock and the drivers all lie in one `Wires`
 * that the reader fills, and a sample's wires are views of it.
 */
export class Wiring {
  readonly signals: ReadonlySet<string>;
  readonly masters: readonly MasterSetup[];
  readonly hiddenMasters: boolean;
  /** Some bit that tells one cache line from another is tied to a constant. */
  readonly partialAddress: boolean;
  /** For a waveform viewer. */
  readonly dumped: DumpedSignal[] = [];
  /** How the clock and the pins moved in the latest `play`. */
  timing: ClockTiming = newClockTiming();
  readonly #nets: NetIndex;
  readonly #blame: Blame;
  readonly #taps: Tap[] = [];
  readonly #ties: { word: number; mask: number; level: number }[] = [];
  readonly #merges: Merge[] = [];
  readonly #clockWord: number | undefined;
  readonly #timingWord: number;
  readonly #masks: StrobeMasks;
  readonly #coreWords: readonly (number | undefined)[];
  #words = BUS_WORDS;

  constructor(map: PinMap, nets: NetIndex, blame: Blame) {
    const { scope = '', clock, signals, masters = [] } = map;
    this.#nets = nets;
    this.#blame = blame;
    if (signals.ts_n === undefined) throw blame(['signals'], 'ts_n is missing, and nothing can be followed without it');
    if (typeof clock === 'string')
      this.#clockWord = this.#tapIntoNewWord(clock, ONE_BIT, { path: ['clock'], scope, name: 'sysclk' });
    this.signals = new Set(Object.keys(signals).filter((name) => signals[name] !== undefined));
    for (const name of this.signals) {
      this.#connect(signals[name]!, BUS_SIGNALS.get(name)!, 0, { path: ['signals', name], scope, name });
    }
    const lastWired = MASTERS.findLastIndex((own) => Object.values(own).some(({ name }) => this.signals.has(name)));
    this.masters = Array.from({ length: Math.max(masters.length, lastWired + 1, 1) }, (_, n) => ({
      name: masters[n]?.name ?? `master${n}`,
      profile: masters[n]?.profile ?? (masters[n]?.pins ? 'g2' : '60x'),
      pins: new Set(Object.keys(masters[n]?.pins ?? {}) as PinName[]),
    }));
    this.#coreWords = this.masters.map(({ pins }, master) => {
      if (pins.size === 0) return undefined;
      const base = this.#allocate(CORE_WORDS);
      for (const name of pins) {
        const place = { path: ['masters', master, 'pins', name], scope: masters[master]!.scope ?? scope, name, master };
        this.#connect(masters[master]!.pins![name]!, CORE[name], base, place);
      }
      return base;
    });
    this.#timingWord = this.#clockWord ?? this.#allocate(1);
    const { taps, level, masks } = timingWord(map, nets, blame, this.#timingWord);
    this.#taps.push(...taps);
    this.#ties.push({ word: this.#timingWord, mask: ~1, level });
    this.#masks = masks;
    this.partialAddress = this.#ties.some(({ word, mask }) => word === WORD.a && (mask & -LINE_BYTES) !== 0);
    this.hiddenMasters = map.hiddenMasters ?? !MASTERS.some(({ bg }) => this.signals.has(bg.name));
  }

  /** Reads the capture from its start. Returns what the reader should be told about the file. */
  play(capture: Capture, listener: SampleListener, options: ScanOptions): Promise<string[]> {
    const state = new Wires(newWords(this.#words));
    for (const { word, mask, level } of this.#ties) state.setWord(word, mask, level, 0);
    const cores = this.#coreWords.map((base) =>
      base === undefined ? undefined : new CoreWires(state.words.slice(base, base + CORE_WORDS)),
    );
    const bus = new BusWires(state.words.slice(0, BUS_WORDS));
    const sample: Sample = { cycle: -1, time: 0, bus, cores, contention: [] };
    const merges = this.#merges;
    const clockWord = this.#clockWord;
    this.timing = newClockTiming();
    const audit = { masks: this.#masks, timing: this.timing };
    // With a clock, the reader compares it with the pins, since only the reader sees between its edges.
    const stepAudit = clockWord === undefined ? new ClockAudit(audit.timing, audit.masks) : undefined;
    const onSample = (time: number): boolean => {
      stepAudit?.move(sample.cycle - 0.5, assertedDrivers(state.words[this.#timingWord]!));
      stepAudit?.edge(sample.cycle);
      for (const wire of merges) merge(state, wire);
      sample.cycle++;
      sample.time = time;
      return listener.onSample(sample);
    };
    const onGap = () => listener.onGap?.();
    return capture.scan({ taps: this.#taps, state, clockWord, eachTimeUnit: true, audit, onSample, onGap }, options);
  }

  #allocate(words: number): number {
    this.#words += words;
    return this.#words - words;
  }

  #connect(source: Source, target: Field, base: number, place: Place): void {
    if (!isDriven(source)) {
      this.#noteDumped(this.#tap(source, target, base + target.word, place), place);
      return;
    }
    const drivers = source.drivers.map(({ value, when }, n) => {
      const at = (key: string): Place => ({ ...place, path: [...place.path, 'drivers', n, key] });
      return {
        value: this.#tapIntoNewWord(value, target, at('value')),
        when: when === undefined ? NO_ENABLE : this.#tapIntoNewWord(when, ONE_BIT, at('when')),
      };
    });
    const wiredLow = target.active === 'low' && (base > 0 || target.word !== WORD.attributes);
    this.#merges.push({ word: base + target.word, mask: target.mask, wiredLow, drivers });
  }

  /** Gives a value a word of its own, in which it has the target's place. */
  #tapIntoNewWord(value: Value, target: Field, place: Place): number {
    const word = this.#allocate(1);
    const bits = this.#tap(value, target, word, place);
    if (place.path.at(-1) !== 'when') this.#noteDumped(bits, place);
    return word;
  }

  #tap(value: Value, target: Field, word: number, { path, scope }: Place): ValueBit[] {
    const fail = (problem: string): never => {
      throw this.#blame(path, problem);
    };
    const bits = valueBits(value, target.width, { nets: this.#nets, scope, fail });
    for (const { variable, offset, width, shift, invert } of runsOf(bits)) {
      this.#taps.push({ signal: variable.signal, offset, width, word, shift: target.shift + shift, invert });
    }
    bits.forEach((bit, n) => {
      if (typeof bit === 'number')
        this.#ties.push({ word, mask: 1 << (target.shift + target.width - 1 - n), level: -bit });
    });
    return bits;
  }

  #noteDumped(bits: readonly ValueBit[], { name, master }: Place): void {
    const runs = runsOf(bits).reverse();
    const variables = [...new Set(runs.map(({ variable }) => variable))];
    const exact = runs.every((run) => !run.invert && run.width === run.variable.width);
    const raw = !exact || bits.some((bit) => typeof bit === 'number');
    if (variables.length > 1 && variables.every(({ width }) => width === 1)) {
      this.dumped.push({ name, master, path: name, bits: variables.map(viewerPath), raw });
      return;
    }
    for (const path of variables.map(viewerPath)) {
      const shown = this.dumped.some((other) => other.path === path && other.master === master);
      if (!shown) this.dumped.push({ name, master, path, raw: raw || variables.length > 1 });
    }
  }
}
