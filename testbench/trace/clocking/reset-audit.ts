import { AACK, type BusWires, HRESET, TA, TEA, TS } from '../../../model/signals/bus-signals.js';
import type { Capture } from '../../../waves/capture/capture.js';
import { counted } from '../../../waves/text/layout.js';
import { RESET_RELEASE } from '../../check/monitor/monitor.js';
import { type Doubt, timeText } from '../doubt.js';
import { findResets } from '../names/clock-reset-names.js';

const ANSWERS = AACK | TA | TEA;
const STROBES = TS | ANSWERS;
/** The bus's own name for its reset. */
const HARD_RESET = /h(ard)?_?(reset|rst)[^.]*$/i;

/** A map's source for the reset that an option names: active high if its name says so, or after `!`. */
export function resetSource(name: string): string {
  const [found] = name.startsWith('!') ? [] : findResets([{ name: name.split('.').at(-1)!, width: 1 }]);
  return found?.level === 'high' ? `!${name}` : name;
}

/** A sign that the bus does not obey the reset, and when that reset began. */
interface Sign {
  readonly time: number;
  readonly since: number;
}

/** Looks for traffic that goes on through a reset. A real one may cut a tenure, but the bus then falls quiet. */
export class ResetAudit {
  #starts = 0;
  #hiddenStarts = 0;
  /** A TS after every master has had time to release the bus. */
  #lateStart: Sign | undefined;
  /** A whole transaction within a reset, or an answer just after one. */
  #continued: Sign | undefined;
  #unknown: Sign | undefined;
  #before = STROBES;
  /** Cycles that the present reset has lasted. */
  #age = 0;
  #since = 0;
  /** The pins that have been asserted in this reset, from a TS on. */
  #hidden = 0;
  #justReset = false;
  #wasKnown = false;

  take({ control }: BusWires, time: number): void {
    const { low } = control;
    const fell = low & ~this.#before & STROBES;
    this.#before = low;
    if (fell & TS) this.#starts++;
    if (control.level & control.unknown & HRESET) {
      // A simulation's reset is x until its logic first drives it.
      if (fell & TS || (this.#wasKnown && this.#starts > 0)) this.#unknown ??= { time, since: time };
      return;
    }
    this.#wasKnown = true;
    if (low & HRESET) {
      this.#takeInReset(fell, time);
      return;
    }
    this.#age = 0;
    if (!this.#justReset) return;
    if (low & TS) this.#justReset = false;
    else if (low & ANSWERS) this.#continued ??= { time, since: this.#since };
  }

  gap(): void {
    this.#before = STROBES;
    this.#age = 0;
    this.#justReset = false;
  }

  /** Reasons to doubt a reset that was found by its name. */
  doubts(capture: Capture, source: string): Doubt[] {
    const name = source.replace(/^!/, '');
    const isHard = HARD_RESET.test(name);
    const doubt = (sign: Sign, what: string): Doubt => ({
      text: `${name}, which was taken for the bus's reset by its name, ${what}. Give --reset none if the bus does not obey it, or name the bus's reset with --reset.`,
      // What breaks a rule around the bus's own reset is a fault.
      soundUntil: isHard ? Infinity : sign.since - 1,
    });
    const at = ({ time }: Sign): string => timeText(capture, time);
    const continued = isHard ? undefined : this.#continued;
    const doubts: Doubt[] = [];
    if (this.#lateStart) {
      const first = continued && continued.since < this.#lateStart.since ? continued : this.#lateStart;
      doubts.push(doubt(first, `hides traffic: ${this.#hiddenText()}, as at ${at(this.#lateStart)}`));
    } else if (continued) {
      const what = `is asserted at ${timeText(capture, continued.since)}, yet the bus carries on at ${at(continued)}`;
      doubts.push(doubt(continued, what));
    }
    if (this.#unknown) doubts.push(doubt(this.#unknown, `is x at ${at(this.#unknown)}, while the bus is in use`));
    return doubts;
  }

  /** What to say of a reset that the user named. */
  warnings(source: string): string[] {
    const name = source.replace(/^!/, '');
    return this.#lateStart
      ? [`Warning: the reset ${name} hides traffic: ${this.#hiddenText()}, and are not checked.`]
      : [];
  }

  #hiddenText(): string {
    return `${this.#hiddenStarts} of ${counted(this.#starts, 'transaction')} begin while it is asserted`;
  }

  #takeInReset(fell: number, time: number): void {
    if (this.#age++ === 0) {
      this.#since = time;
      this.#hidden = 0;
    }
    this.#justReset = this.#starts > 0;
    if (fell === 0) return;
    const sign = { time, since: this.#since };
    if (fell & TS) this.#hiddenStarts++;
    if (fell & TS && this.#age > RESET_RELEASE) this.#lateStart ??= sign;
    if (fell & TS || this.#hidden !== 0) this.#hidden |= fell;
    const whole = this.#hidden & AACK && this.#hidden & (TA | TEA);
    if (whole || (this.#age > RESET_RELEASE && this.#starts > 0)) this.#continued ??= sign;
  }
}
