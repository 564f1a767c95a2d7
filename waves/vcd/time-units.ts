import { copyOfWires, Wires, Word } from '../../model/signals/wires.js';
import type { Tap, Variable, Watch } from '../capture/capture.js';
import { InputError } from '../files/input-error.js';
import { figure } from '../text/layout.js';

const WINDOW = 1;
const GAP = 2;
/** An analyser's memory is far smaller. A longer file must have changes in proportion, or it would take hours. */
const FREE_SAMPLES = 1 << 21;
const SAMPLES_A_STEP = 64;

function marker(variables: readonly Variable[], name: string): Variable | undefined {
  return variables.find((variable) => variable.name === name && variable.width === 1);
}

/** Vivado and ChipScoPy add these two variables to the probes of an ILA. */
export function isFromIla(variables: readonly Variable[]): boolean {
  return marker(variables, '_TRIGGER') !== undefined && marker(variables, '_WINDOW') !== undefined;
}

/**
 * Makes a watch on a VCD's timestamps that gives `watch` a sample for each unit of time. In an ILA's file, `_WINDOW`
 * changes as a new window begins, and `_GAP` is 1 in samples that hold nothing.
 */
export function watchEachTimeUnit(file: string, variables: readonly Variable[], watch: Watch): Watch {
  const probes = copyOfWires(watch.state);
  const marks = new Word();
  const markTaps = ['_WINDOW', '_GAP'].flatMap((name, shift): Tap[] => {
    const signal = marker(variables, name)?.signal;
    return signal === undefined
      ? []
      : [{ signal, offset: 0, width: 1, word: probes.words.length, shift, invert: false }];
  });
  let next: number | undefined;
  let before = 0;
  let allowance = FREE_SAMPLES;
  const onSample = (time: number): boolean => {
    if (next === undefined) {
      // Time 0 is a step even in a file whose values begin later.
      if (watch.taps.every(({ word, shift }) => (probes.words[word]!.unknown >>> shift) & 1)) return true;
      next = time;
      before = marks.level & ~marks.unknown;
    }
    if (time < next) return true;
    if ((before & GAP) === 0) {
      allowance += SAMPLES_A_STEP - (time - next);
      if (allowance < 0) {
        throw new InputError(
          `${file}: by #${time} it has far more time units than changes (over ${figure(FREE_SAMPLES)}), so a unit cannot be one bus clock. Name the bus clock with --clock.`,
        );
      }
      for (; next < time; next++) if (!watch.onSample(next)) return false;
    }
    const now = marks.level & ~marks.unknown;
    if ((now ^ before) & WINDOW || now & ~before & GAP) watch.onGap?.();
    before = now;
    next = time + 1;
    watch.state.copyFrom(probes);
    return (now & GAP) !== 0 || watch.onSample(time);
  };
  const onGap = (): void => {
    next = undefined;
    watch.onGap?.();
  };
  const state = new Wires([...probes.words, marks]);
  return { taps: [...watch.taps, ...markTaps], state, clockWord: undefined, onSample, onGap };
}
