import type { BusWidth } from '../../model/protocol/mode.js';
import type { Capture, ScanOptions } from '../../waves/capture/capture.js';
import { openCapture } from '../../waves/capture/open.js';
import { InputError } from '../../waves/files/input-error.js';
import type { BusSetup, Profile } from '../check/sample.js';
import type { Waveform } from '../report/findings.js';
import { idlesAsserted, mapWarnings, resetSeemsInverted } from './advice.js';
import { chooseMode } from './choose-mode.js';
import { draftMap, homeOf } from './draft-map.js';
import { bitsOf, findBus, resolveScope } from './find-bus.js';
import { findClock } from './find-clock.js';
import { NetIndex } from './nets.js';
import { type Blame, describeSource, type PinMap } from './pin-map.js';
import { guessWidth } from './pin-names.js';
import { chooseOpening, type Opening, type TraceStart } from './start.js';
import { Survey } from './survey.js';
import { type SampleListener, Wiring } from './wiring.js';

/** How to find the bus in a trace. Each option overrides both the map and what the trace suggests. */
export interface TraceOptions {
  /** A map file's path, or a map. Without one, the pins are found by their names. */
  readonly map?: string | PinMap | undefined;
  /** The scope that holds the bus, such as `tb.dut`. `tb.ppc_*` also chooses a prefix. */
  readonly scope?: string | undefined;
  readonly clock?: string | undefined;
  readonly bus?: BusWidth | undefined;
  /** False for no-DRTRY mode. */
  readonly drtry?: boolean | undefined;
  /** For every master. */
  readonly profile?: Profile | undefined;
  /** The bus has masters whose pins the trace lacks. */
  readonly hiddenMasters?: boolean | undefined;
  /** For a trace that does not start in reset: `idle` if nothing was under way or owed, `running` if it may have been. */
  readonly start?: TraceStart | undefined;
}

/** A capture whose bus has been found. */
export interface Trace {
  readonly capture: Capture;
  /** All that was found or given, so that it gives the same samples when it is given as the map. */
  readonly map: PinMap;
  readonly setup: BusSetup;
  readonly opening: Opening;
  readonly notes: readonly string[];
  readonly matched: Readonly<Record<string, string>>;
  /** Absent if no waveform viewer can open the file. */
  readonly waveform: Waveform | undefined;
  /** Gives every sample, once. Returns what the reader should be told about the file. */
  play(listener: SampleListener, onProgress?: ScanOptions['onProgress']): Promise<string[]>;
}

/** A map that has been tried on the start of the trace. */
interface TriedMap {
  readonly map: PinMap;
  readonly wiring: Wiring;
  readonly survey: Survey;
  readonly notes: readonly string[];
}

class Mapper {
  readonly #capture: Capture;
  readonly #nets: NetIndex;
  readonly #options: TraceOptions;

  constructor(capture: Capture, options: TraceOptions) {
    this.#capture = capture;
    this.#nets = new NetIndex(capture.variables);
    this.#options = options;
  }

  async byMap(given: string | PinMap): Promise<TriedMap> {
    // zod takes longer to load than a small trace takes to check.
    const { map, blame } = (await import('./map-schema.js')).loadMap(given);
    const scope = resolveScope(this.#capture, this.#nets, this.#options.scope ?? map.scope ?? '');
    if (map.clock === null && this.#capture.timescale !== undefined && this.#options.clock === undefined) {
      throw blame(['clock'], 'only a CSV can have a row for each clock; name the clock');
    }
    let clock = this.#options.clock ?? map.clock;
    if (clock === undefined) clock = await findClock(this.#capture, this.#nets, { scope, pattern: '*' }, []);
    return this.#try({ ...map, scope, clock }, [], blame);
  }

  async byNames(): Promise<TriedMap> {
    const found = await findBus(this.#capture, this.#nets, this.#options.scope);
    const starts = bitsOf(found.wires ?? found.cores[0]!, 'ts');
    const clock = this.#options.clock ?? (await findClock(this.#capture, this.#nets, homeOf(found), starts));
    const flips = { controls: false, reset: false };
    const flipNotes: string[] = [];
    for (;;) {
      const { map, notes, open } = draftMap(found, this.#nets, flips);
      const trial = await this.#try({ ...map, clock }, [...flipNotes, ...notes]);
      if (open.reset && !flips.reset && resetSeemsInverted(trial.survey)) {
        flips.reset = true;
        flipNotes.push(
          'The reset seemed inverted, as all the traffic came during it: it is taken the other way round.',
        );
      } else if (open.controls && !flips.controls && idlesAsserted(trial.survey, 'ts_n')) {
        flips.controls = true;
        flipNotes.push(
          'TS idles low, so it seems inverted: control pins whose names spell no level are taken as active high.',
        );
      } else {
        return trial;
      }
    }
  }

  async #try(given: PinMap, notes: readonly string[], blameMap?: Blame): Promise<TriedMap> {
    const { clock, bus = given.bus, drtry = given.drtry, hiddenMasters = given.hiddenMasters } = this.#options;
    const map = { ...given, bus, drtry, hiddenMasters };
    const blame: Blame = (path, problem) => {
      const isOption = clock !== undefined && path[0] === 'clock';
      if (blameMap && !isOption) return blameMap(path, problem);
      return new InputError(`${this.#capture.name}: ${isOption ? '--clock' : path.join('.')}: ${problem}`);
    };
    const wiring = new Wiring(map, this.#nets, blame);
    const survey = new Survey();
    await wiring.play(this.#capture, survey, { preview: true });
    return { map, wiring, survey, notes };
  }
}

function matchedIn({ scope, clock, signals, masters = [] }: PinMap): Record<string, string> {
  const isCoreShare = (name: string, text: string) => /\d_n$/.test(name) && /core\d*_/i.test(text);
  const wires = Object.entries(signals).flatMap(([name, source]) =>
    source === undefined || isCoreShare(name, describeSource(source)) ? [] : [[name, describeSource(source)]],
  );
  const cores = masters.flatMap(({ name, scope: home = scope, pins }, n) =>
    pins ? [[name ?? `master${n}`, `${home ? `${home}.` : ''}core_*`]] : [],
  );
  return Object.fromEntries([
    ...(scope ? [['scope', scope]] : []),
    ...(clock ? [['sysclk', clock]] : []),
    ...wires,
    ...cores,
  ]);
}

function rowClockNote({ clockedBy }: Capture): string {
  return clockedBy === undefined
    ? 'No column is a running clock, so each row is taken as one bus clock.'
    : `Since ${clockedBy}, each row is taken as one bus clock.`;
}

function settle(
  capture: Capture,
  path: string,
  { map, wiring, survey, notes }: TriedMap,
  options: TraceOptions,
): Trace {
  const { profile, start } = options;
  const opening = chooseOpening(capture, survey, start);
  const { mode, notes: modeNotes } = chooseMode(survey, map);
  const { signals, hiddenMasters, dumped } = wiring;
  const masters = wiring.masters.map((master) => ({ ...master, profile: profile ?? master.profile }));
  const { timescale } = capture;
  return {
    capture,
    map: {
      scope: map.scope,
      clock: map.clock,
      ...mode,
      hiddenMasters,
      signals: map.signals,
      masters: masters.map(({ name, profile }, n) => ({ ...map.masters?.[n], name, profile })),
    },
    setup: { mode, masters, signals, hiddenMasters: Boolean(hiddenMasters), partial: true, startsIdle: opening.idle },
    opening,
    notes: [
      ...(map.clock === null ? [rowClockNote(capture)] : []),
      ...notes,
      ...modeNotes,
      ...mapWarnings(survey, { ...map, hiddenMasters }, mode),
    ],
    matched: matchedIn(map),
    waveform:
      timescale === undefined || path === '-'
        ? undefined
        : { file: path, timescale, period: survey.period, signals: dumped },
    play: (listener, onProgress) => wiring.play(capture, listener, { onProgress }),
  };
}

/** Opens a trace, finds its bus and its mode, and closes it when `use` is done. `-` is standard input. */
export async function withTrace<Result>(
  path: string,
  options: TraceOptions,
  use: (trace: Trace) => Promise<Result> | Result,
): Promise<Result> {
  const capture = await openCapture(path, guessWidth);
  try {
    const mapper = new Mapper(capture, options);
    const trial = await (options.map === undefined ? mapper.byNames() : mapper.byMap(options.map));
    return await use(settle(capture, path, trial, options));
  } finally {
    capture.close();
  }
}
