import { describe, expect, it } from 'vitest';
import { byteMask, bytesOf } from '../../model/protocol/line.js';
import { ALL_MODES, describeMode } from '../../model/protocol/mode.js';
import { mergeCoverage } from './coverage/merge.js';
import { play } from './test-support/play.js';
import { legalTraffic, RAM, setupFor } from './test-support/traffic.js';

// The traffic has no caches behind it, so it is not coherent.
const OPTIONS = {
  memory: [RAM],
  grades: {
    'g2-fill-not-defended': 'off',
    'g2-snoop-ignored': 'off',
    'g2-buffer-not-defended': 'off',
    'read-passes-write-back': 'off',
  },
};
const MASTER_MIXES = [['g2'], ['60x'], ['g2', 'g2'], ['g2', '60x', '60x']];
const OWN = '(ts|abb|dbb|artry)\\d';

const essence = (t, bytes) => ({
  master: t.master,
  type: t.type.name,
  address: t.address,
  size: t.size,
  start: t.start,
  aack: t.aack,
  outcome: t.outcome,
  push: t.push,
  enveloped: t.outcome === 'ok' && Boolean(t.enveloped),
  data: t.outcome === 'ok' ? [...bytesOf(t.line, bytes)] : [],
});

const made = new Map();
function eachRun(mode, test) {
  if (!made.has(mode))
    made.set(
      mode,
      MASTER_MIXES.map((profiles) => legalTraffic(mode, profiles, profiles.length, 1500)),
    );
  for (const [index, traffic] of made.get(mode).entries()) test(traffic, MASTER_MIXES[index]);
}

describe.each(ALL_MODES.map((mode) => [describeMode(mode), mode]))('random legal traffic, %s', (_, mode) => {
  it('is accepted, and every transaction is rebuilt as it happened', () => {
    eachRun(mode, ({ frames, truth }, profiles) => {
      for (const without of [[], [OWN]]) {
        const { report, transactions } = play(setupFor(mode, profiles, { without }), frames, OPTIONS);
        expect(report.violations).toEqual([]);
        expect(transactions.map((t) => essence(t, t.dataBytes))).toEqual(
          truth.map((t) => essence(t, t.size && byteMask(t.address, t.size))),
        );
      }
    });
  });

  it.each(
    [
      ['abb\\d?'],
      ['dbb\\d?'],
      ['dbb'],
      ['br\\d', OWN],
      ['bg\\d', OWN],
      ['dbg\\d', OWN],
      ['dbwo\\d'],
      ['dbg\\d', 'dbwo\\d', 'bg\\d', 'br\\d', OWN],
      ['dbb', 'abb', 'bg\\d', OWN],
      ['dbb', 'dbg\\d', OWN],
      ['a', 'ap'],
      ['dh', 'dl', 'dp'],
      ['dl'],
      ['tsiz'],
      ['tbst'],
      ['tsiz', 'tbst'],
      ['tt'],
      ['gbl', 'ci', 'wt', 'tc', 'cse'],
      ['aack'],
      ['ta'],
    ].map((without) => [without.join(' '), without]),
  )('is accepted without %s', (_, without) => {
    eachRun(mode, ({ frames }, profiles) => {
      const { report } = play(setupFor(mode, profiles, { without }), frames, OPTIONS);
      expect(report.violations.slice(0, 1), `${profiles}`).toEqual([]);
    });
  });

  it('is accepted as the ports of one master show it', () => {
    eachRun(mode, ({ frames }, profiles) => {
      for (const without of [[], ['abb'], [OWN]]) {
        const setup = setupFor(mode, profiles.slice(0, 1), { without, hiddenMasters: true });
        expect(play(setup, frames, OPTIONS).report.violations.slice(0, 1), `${profiles} ${without}`).toEqual([]);
      }
    });
  });

  it('is accepted wherever a trace of it starts and ends', () => {
    eachRun(mode, ({ frames }, profiles) => {
      for (let start = 0; start < 300; start += 13) {
        const without = [[], [OWN], [OWN, 'dbg\\d', 'bg\\d', 'br\\d'], ['dbb\\d?'], ['tbst'], ['abb\\d?']][start % 6];
        const setup = setupFor(mode, profiles, { partial: true, without });
        const { report } = play(setup, frames.slice(start, start + 300), OPTIONS);
        expect(report.violations.slice(0, 1), `${profiles} from ${start} without ${without}`).toEqual([]);
      }
    });
  });

  it.each(MASTER_MIXES.map((profiles) => [profiles.join(' and '), profiles]))(
    'reaches every coverage bin with %s',
    (_, profiles) => {
      const runs = [];
      do {
        const { frames } = legalTraffic(mode, profiles, 100 + runs.length, 4000);
        runs.push(play(setupFor(mode, profiles), frames, OPTIONS).report.coverage);
      } while (runs.length < 12 && mergeCoverage(runs).missed.length > 0);
      expect(mergeCoverage(runs).missed).toEqual([]);
    },
  );
});
