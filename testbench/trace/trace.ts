import type { BusWidth } from '../../model/protocol/mode.js';
import type { Capture, ScanOptions } from '../../waves/capture/capture.js';
import type { TableOptions } from '../../waves/csv/columns.js';
import { InputError } from '../../waves/files/input-error.js';
import { openCapture } from '../../waves/open-capture.js';
import type { BusSetup, Profile, Sample } from '../check/sample.js';
import type { Waveform } from '../report/findings.js';
import { clockDoubts } from './clocking/clock-doubts.js';
import { type FoundClock, findClock, type Home } from './clocking/find-clock.js';
import { ResetAudit, resetSource } from './clocking/reset-audit.js';
import { wrongEdgeDoubts } from './clocking/wrong-edge.js';
import type { Doubt } from './doubt.js';
import { NetIndex } from './map/nets.js';
import { type Blame, describeSource, type PinMap } from './map/pin-map.js';
import { timingWord } from './map/timing-word.js';
import { type SampleListener, Wiring } from './map/wiring.js';
import { draftMap, homeOf } from './matching/draft-map.js';
import { findBus, resolveScope } from './matching/find-bus.js';
import { guessWidth } from './names/pin-names.js';
import { PREVIEW } from './preview.js';
import { idlesAsserted, mapWarnings, resetSeemsInverted } from './survey/advice.js';
import { chooseMode } from './survey/choose-mode.js';
import { chooseOpening, type Opening, type TraceStart } from './survey/start.js';
import { Survey } from './survey/survey.js';

/** How to find the bus in a trace. Each option overrides both the map and what the trace suggests. */
export interface TraceOptions extends TableOptions {
  /** A map file's path, or a map. Without one, the pins are found by their names. */
  readonly map?: string | PinMap | undefined;
  /** The scope that holds the bus, such as `tb.dut`. `tb.ppc_*` also chooses a prefix. */
  readonly scope?: string | undefined;
  /** `!name` samples on the falling edge. `null` makes each row of a CSV, or each time unit of a VCD, one clock. */
  readonly clock?: string | null | undefined;
  /** Keep to the clock even where the pins' pulses do not fit its period. */
  readonly trustClock?: boolean | undefined;
  /** The bus's reset: active low, unless its name says otherwise or follows `!`. `null` if the trace has none. */
  readonly reset?: string | null | undefined;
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
  /** Reasons to doubt the clock and the reset: at the start of the trace or, once it has been played, in all of it. */
  doubts(): Doubt[];
}

/** A map that has been tried on the start of the trace. */
interface TriedMap {
  readonly map: PinMap;
  readonly wiring: Wiring;
  readonly survey: Survey;
  readonly resets: ResetAudit;
  readonly notes: readonly string[];
  /** Doubts about the choice of the clock. Some need the mode, which is known only later. */
  doubtsIn(setup: BusSetup): Promise<readonly Doubt[]>;
}

function withResetAudit(resets: ResetAudit, listener: SampleListener): SampleListener {
  return {
    onSample(sample: Sample): boolean {
      resets.take(sample.bus, sample.time);
      return listener.onSample(sample);
    },
    onGap(): void {
      resets.gap();
      listener.onGap?.();
    },
  };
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
    const { map, blame } = (await import('./map/map-schema.js')).loadMap(given);
    const scope = resolveScope(this.#capture, this.#nets, this.#options.scope ?? map.scope ?? '');
    return this.#try({ ...map, scope }, { scope, pattern: '*' }, [], blame);
  }

  async byNames(): Promise<TriedMap> {
    const found = await findBus(this.#capture, this.#nets, this.#options.scope);
    const inverted = { controls: false, reset: false };
    const inversionNotes: string[] = [];
    for (;;) {
      const { map, notes, open } = draftMap(found, this.#nets, inverted);
      const trial = await this.#try(map, homeOf(found), [...inversionNotes, ...notes]);
      if (open.reset && this.#options.reset === undefined && !inverted.reset && resetSeemsInverted(trial.survey)) {
        inverted.reset = true;
        inversionNotes.push(
          'The reset seemed inverted, as all the traffic came during it: it is taken the other way round.',
        );
      } else if (open.controls && !inverted.controls && idlesAsserted(trial.survey, 'ts_n')) {
        inverted.controls = true;
        inversionNotes.push(
          'TS idles low, so it seems inverted: control pins whose names spell no level are taken as active high.',
        );
      } else {
        return trial;
      }
    }
  }

  async #try(given: PinMap, home: Home, notes: readonly string[], blameMap?: Blame): Promise<TriedMap> {
    const { clock = given.clock, reset, bus = given.bus, drtry = given.drtry } = this.#options;
    const { hiddenMasters = given.hiddenMasters } = this.#options;
    const signals =
      reset === undefined
        ? given.signals
        : { ...given.signals, hreset_n: reset === null ? undefined : resetSource(reset) };
    const blame: Blame = (path, problem) => {
      const isClock = this.#options.clock !== undefined && path[0] === 'clock';
      const option = isClock ? '--clock' : reset !== undefined && path[1] === 'hreset_n' ? '--reset' : undefined;
      if (blameMap && !option) return blameMap(path, problem);
      return new InputError(`${this.#capture.name}: ${option ?? path.join('.')}: ${problem}`);
    };
    const found: FoundClock =
      clock === undefined
        ? await findClock(this.#capture, this.#nets, home, timingWord({ ...given, signals }, this.#nets, blame, 0))
        : { clock };
    const map = { ...given, clock: found.clock, signals, bus, drtry, hiddenMasters };
    const wiring = new Wiring(map, this.#nets, blame);
    const survey = new Survey();
    const resets = new ResetAudit();
    await wiring.play(this.#capture, withResetAudit(resets, survey), PREVIEW);
    const doubtsIn = async (setup: BusSetup): Promise<readonly Doubt[]> =>
      found.edgeIsOpen && found.clock
        ? wrongEdgeDoubts(
            this.#capture,
            setup,
            found.clock,
            (edge) => new Wiring({ ...map, clock: edge }, this.#nets, blame),
          )
        : (found.doubts ?? []);
    return { map, wiring, survey, resets, notes: [...(found.notes ?? []), ...notes], doubtsIn };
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

function stepClockNote({ clockedBy, timescale }: Capture, { clock }: TraceOptions): string {
  const taken = `each ${timescale === undefined ? 'row' : 'time unit'} is taken as one bus clock.`;
  if (clockedBy !== undefined) return `Since ${clockedBy}, ${taken}`;
  return timescale === undefined && clock === undefined
    ? `No column is a running clock that fits the pins, so ${taken}`
    : `No clock is named, so ${taken}`;
}

async function traceOf(
  capture: Capture,
  path: string,
  { map, wiring, survey, resets: previewedResets, notes, doubtsIn }: TriedMap,
  options: TraceOptions,
): Promise<Trace> {
  const { profile, start } = options;
  const opening = chooseOpening(capture, survey, start);
  const { mode, notes: modeNotes } = chooseMode(survey, map);
  const { signals, hiddenMasters, partialAddress, dumped } = wiring;
  const masters = wiring.masters.map((master) => ({ ...master, profile: profile ?? master.profile }));
  const { timescale } = capture;
  const reset = map.signals.hreset_n === undefined ? '' : describeSource(map.signals.hreset_n);
  const resetIsGuessed = options.map === undefined && options.reset === undefined;
  const setup: BusSetup = {
    mode,
    masters,
    signals,
    hiddenMasters: Boolean(hiddenMasters),
    partial: true,
    partialAddress,
    startsIdle: opening.idle,
    ownWaveform: capture.writer === 'g2bus',
  };
  const doubts = await doubtsIn(setup);
  let resets = previewedResets;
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
    setup,
    opening,
    notes: [
      ...(map.clock === null ? [stepClockNote(capture, options)] : []),
      ...notes,
      ...modeNotes,
      ...mapWarnings(survey, { ...map, hiddenMasters }, mode),
    ],
    matched: matchedIn(map),
    waveform:
      timescale === undefined || path === '-'
        ? undefined
        : { file: path, timescale, period: survey.period, signals: dumped },
    async play(listener, onProgress) {
      resets = new ResetAudit();
      const fileNotes = await wiring.play(capture, withResetAudit(resets, listener), { onProgress });
      return [...(resetIsGuessed ? [] : resets.warnings(reset)), ...fileNotes];
    },
    doubts: () => [
      ...doubts,
      ...clockDoubts(capture, map.clock ?? null, wiring.timing, options.trustClock ?? false),
      ...(resetIsGuessed ? resets.doubts(capture, reset) : []),
    ],
  };
}

/** Opens a trace, finds its bus and its mode, and closes it when `use` is done. `-` is standard input. */
export async function withTrace<Result>(
  path: string,
  options: TraceOptions,
  use: (trace: Trace) => Promise<Result> | Result,
): Promise<Result> {
  const capture = await openCapture(path, guessWidth, options);
  try {
    const mapper = new Mapper(capture, options);
    const trial = await (options.map === undefined ? mapper.byNames() : mapper.byMap(options.map));
    return await use(await traceOf(capture, path, trial, options));
  } finally {
    capture.close();
  }
}
