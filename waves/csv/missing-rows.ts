import { quoted } from '../capture/capture.js';
import { counted } from '../text/layout.js';
import { type Spacing, TOLERANCE } from './spacing.js';
import { type Axis, stepOf } from './time.js';

/** What the clocks that a table leaves out mean: the pins kept their values, or nothing was recorded. */
export type MissingRows = 'held' | 'gap';

/** Each jump is filled in up to here, which is past every default limit on a wait. */
const ALWAYS_HELD = 2048;
/** Longer jumps share this many more clocks, so that no table takes for ever. */
const SPARE_HELD = 1_000_000;
/** In a table that lists unchanged rows, a longer jump is more likely a new recording. */
const MOST_HELD_UNASKED = 256;

const CHOICE =
  'Give --missing-rows held if the pins kept their values meanwhile, or --missing-rows gap if nothing was recorded';

/** How a scan uses the rows. A `preview` takes them as clocks too, but leaves any doubt to the scan that follows. */
export type RowUse = 'clocks' | 'preview' | 'steps';

/** Follows a table's time or count, and says what lies between each row and the next. */
export class RowSpacer {
  /** The clocks from the row before to the latest, or 1 if that is unknown. */
  span = 1;
  readonly #spacing: Spacing;
  readonly #use: RowUse;
  readonly #given: MissingRows | undefined;
  readonly #fail: (text: string) => never;
  #position: number | undefined;
  #cell = '';
  #spare = SPARE_HELD;
  #held = 0;
  #unchecked = 0;

  constructor(spacing: Spacing, use: RowUse, given: MissingRows | undefined, fail: (text: string) => never) {
    this.#spacing = spacing;
    this.#use = use;
    this.#given = given;
    this.#fail = fail;
  }

  /** The next row follows a gap. */
  restart(): void {
    this.#position = undefined;
  }

  /** How many more clocks the row before lasts, or `gap`. */
  advance(cells: readonly string[], before: readonly string[]): number | 'gap' {
    const { axis, unit } = this.#spacing;
    this.span = 1;
    if (!axis) return 0;
    const [from, fromCell] = [this.#position, this.#cell];
    this.#cell = cells[axis.column] ?? '';
    this.#position = axis.read(this.#cell);
    if (!Number.isFinite(this.#position)) {
      const due = axis.kind === 'time' ? 'a time' : `a count, in the column ${quoted(axis.name)}`;
      this.#fail(`${quoted(this.#cell)} is not ${due}. Mend the row, or export the capture again.`);
    }
    if (from === undefined) return 0;
    const clocks = stepOf(axis, from, this.#position) / unit;
    if (Math.abs(clocks - 1) <= TOLERANCE) return 0;
    this.span = Math.max(Math.round(clocks), 1);
    return this.#judge(axis, clocks, fromCell, before);
  }

  notes(): string[] {
    const { axis, sampleClock } = this.#spacing;
    if (this.#use !== 'clocks') return [];
    return [
      sampleClock &&
        `The column ${quoted(sampleClock.name)} is taken as SignalTap's own clock, so only every second row is a sample.`,
      this.#held > 0 &&
        `The column ${quoted(axis!.name)} leaves out ${counted(this.#held, 'clock')}, in which the pins are taken to keep their values. If nothing was recorded then, give --missing-rows gap.`,
      this.#unchecked > 0 &&
        `Warning: the longest of those stretches were shortened, by ${counted(this.#unchecked, 'clock')} in all. Later cycle numbers are too low by as much; the times are right.`,
    ].filter((note) => typeof note === 'string');
  }

  #judge(axis: Axis, clocks: number, fromCell: string, before: readonly string[]): number | 'gap' {
    const { error, unitInDoubt, changesOnly, idle, countsEdges } = this.#spacing;
    const refuse = (verb: string, remedy: string): number => {
      if (this.#use === 'preview') return 0;
      const move = `${verb} from ${quoted(fromCell.trim())} to ${quoted(this.#cell.trim())}`;
      return this.#fail(`the column ${quoted(axis.name)} ${move}${remedy}.`);
    };
    if (clocks < 0) {
      if (this.#given === 'gap') return 'gap';
      return refuse('goes back', '. Sort the rows, or give --missing-rows gap if a new recording starts here');
    }
    if (this.#use === 'steps') {
      if (!countsEdges || clocks === 0) return 0;
      if (this.#given === 'gap') return 'gap';
      return refuse('jumps', ', past edges of the clock. Export every row, or give --missing-rows gap');
    }
    const needsClock = 'Add the bus clock to the capture and name it with --clock';
    if (clocks < 1) return refuse('goes', `, which is less than a clock, so a row is not one clock. ${needsClock}`);
    if (this.#given === 'gap') return 'gap';
    if (Math.abs(clocks - this.span) > TOLERANCE + clocks * error) {
      const remedy = `${needsClock}, or give --missing-rows gap if nothing was recorded meanwhile`;
      return refuse('goes', `, which is no whole number of clocks. ${remedy}`);
    }
    if (!this.#given && unitInDoubt) {
      const remedy = `${needsClock}, or give --missing-rows held if the shortest step between rows is one clock`;
      return refuse('jumps', `, and nothing shows how long a clock is. ${remedy}`);
    }
    if (!this.#given && !changesOnly) {
      const isIdle = [...idle].every(([column, level]) => before[column]?.trim() === level);
      if (!isIdle || clocks > MOST_HELD_UNASKED) {
        return refuse('jumps', `, though elsewhere the table has a row for every clock. ${CHOICE}`);
      }
    }
    return this.#hold(this.span - 1);
  }

  #hold(clocks: number): number {
    const held = Math.min(clocks, ALWAYS_HELD + this.#spare);
    this.#spare -= Math.max(held - ALWAYS_HELD, 0);
    this.#held += clocks;
    this.#unchecked += clocks - held;
    return held;
  }
}
