import { APE, ARTRY, BUS_SIGNALS, type BusWires, DPE, WORD } from '../../model/signals/bus-signals.js';
import type { Contention } from '../check/sample.js';
import type { Part, Port } from './part.js';

/** Several parts may drive these at once, if they agree. */
const WIRED_OR = ARTRY | APE | DPE;

export const NO_CONTENTION: readonly Contention[] = [];

/** What has a port on the bus, as a report of contention knows it. */
export type Driver = Omit<Part, 'clock'>;

function drivenBits({ driven, activeWords }: Port, word: number): number {
  return activeWords & (1 << word) ? ~driven.words[word]!.floating : 0;
}

function contendedBits(word: number, ports: readonly Port[]): number {
  let once = 0;
  let twice = 0;
  let allLow = -1;
  let allHigh = -1;
  for (const port of ports) {
    const bits = drivenBits(port, word);
    const { level, unknown } = port.driven.words[word]!;
    twice |= once & bits;
    once |= bits;
    allLow &= ~bits | ~(level | unknown);
    allHigh &= ~bits | (level & ~unknown);
  }
  return word === WORD.control ? twice & ~(WIRED_OR & (allLow | allHigh)) : twice;
}

/** Puts x on each wire that several ports drive against the rules, and says who did. `drivers` owns `ports`, in order. */
export function showContention(
  bus: BusWires,
  ports: readonly Port[],
  drivers: readonly Driver[],
): readonly Contention[] {
  const contended = bus.words.map((_, word) => contendedBits(word, ports));
  if (contended.every((bits) => bits === 0)) return NO_CONTENTION;
  for (const [word, bits] of contended.entries()) bus.setWord(word, bits, -1, -1);
  return [...BUS_SIGNALS.values()]
    .filter(({ word, mask }) => contended[word]! & mask)
    .map((signal) => {
      const involved = drivers.filter((_, index) => drivenBits(ports[index]!, signal.word) & signal.mask);
      const side = involved.find((driver) => driver.sideOf)?.sideOf?.(signal);
      return { signal: signal.name, drivers: involved.map(({ name }) => name), side };
    });
}
