import { BUS_SIGNALS, BusWires } from '../../../model/signals/bus-signals.js';
import { Checker } from '../checker.js';

/** Checks frames of the bus as a source with this setup would show them: the signals that it lacks float. */
export function play(setup, frames, options = {}, coreFrames = []) {
  const transactions = [];
  const checker = new Checker(setup, { onTransaction: (t) => transactions.push(t), ...options });
  const absent = [...BUS_SIGNALS.values()].filter(({ name }) => !setup.signals.has(name));
  const masks = new Int32Array(8);
  for (const { word, mask } of absent) masks[word] |= mask;
  const sample = { cycle: 0, time: 0, bus: new BusWires(), cores: [], contention: [] };
  frames.forEach((frame, cycle) => {
    sample.bus.copyFrom(frame);
    for (let word = 0; word < masks.length; word++) sample.bus.setWord(word, masks[word], 0, -1);
    Object.assign(sample, { cycle, time: 10 * cycle + 5, cores: [coreFrames[cycle]] });
    checker.check(sample);
  });
  const report = checker.finish();
  const found = report.violations.map(({ rule, cycle }) => `${rule}@${cycle}`);
  return { checker, report, found, transactions: transactions.sort((a, b) => a.id - b.id) };
}
