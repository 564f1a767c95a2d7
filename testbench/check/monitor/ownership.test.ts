import { afterEach, describe, expect, it, vi } from 'vitest';
import { CacheSnooper } from '../../../model/cache/cache-snooper.js';
import { ALL_MODES } from '../../../model/protocol/mode.js';
import { Bench } from '../../env/bench.js';
import { LocalObserver } from '../../env/observer.js';
import { BUSY_SYSTEM } from '../../stimulus/random/options.js';
import { runRandom } from '../../stimulus/random/random-steps.js';
import { Checker } from '../checker.js';
import { setupFor } from '../test-support/traffic.js';
import { checkTransfers, SLOT, transferFrames } from '../test-support/transfers.js';
import { LINES_KEPT, RecentLines } from './recent-lines.js';

const FILL = { by: 0, type: 'rwitm' };
const KILL = { by: 0, type: 'kill', size: 0 };
const BACK = { by: 0, type: 'write-with-kill', global: false };
const WRITE = { by: 1, type: 'write-with-flush', size: 4, address: 0x1010 };
const READ = { by: 1, type: 'read', size: 4 };
const TWO_G2S = { profiles: ['g2', 'g2'] };
const atLastTs = (rule, transfers) => [`${rule}@${SLOT * (transfers.length - 1) + 1}`];

describe('a write-back proves that a G2 ignored a snoop', () => {
  it.each([
    ['a write', [FILL, WRITE, BACK]],
    ['a burst read', [FILL, { ...READ, size: 32 }, BACK]],
    ['a kill', [FILL, { ...KILL, by: 1 }, BACK]],
    ['a write-with-kill', [FILL, { ...BACK, by: 1, global: true }, BACK]],
    ["another G2's fill", [FILL, { ...FILL, by: 1 }, BACK], TWO_G2S],
    ["another G2's uncached write", [{ ...FILL, by: 1, address: 0 }, FILL, { ...WRITE, ci: true }, BACK], TWO_G2S],
    ['a write, in a line from dcbz', [KILL, WRITE, BACK]],
    ['a write, in a line that it used before its cache was on', [{ ...READ, by: 0, ci: true }, FILL, WRITE, BACK]],
    ['a write, after an earlier write-back', [FILL, BACK, WRITE, BACK]],
    ['a write, after memory had retried it', [FILL, { ...WRITE, retried: true }, WRITE, BACK]],
    ['a write, with only an instruction fetch since', [FILL, WRITE, { ...FILL, tc: 2 }, BACK]],
    ['a write, with only a retried fill since', [FILL, WRITE, { ...FILL, retried: true }, BACK]],
    ['a single read, while the write-back waited', [FILL, { ...BACK, retried: true }, READ, BACK]],
  ])('%s', (_, transfers, options) => {
    const { found, report } = checkTransfers(transfers, options);
    expect(found).toEqual(atLastTs('g2-snoop-ignored', transfers));
    expect(report.violations[0]).toMatchObject({ severity: 'error', side: 'snooper' });
  });

  it('once, however often it is retried', () => {
    expect(checkTransfers([FILL, WRITE, { ...BACK, retried: true }, BACK]).found).toEqual(['g2-snoop-ignored@21']);
  });

  it.each([
    ['touch', [{ ...FILL, tc: 1 }, WRITE, BACK]],
    ['push', [FILL, { ...WRITE, retried: { pusher: 0 } }, WRITE, BACK]],
  ])('with only a warning, if the line may have been in the %s buffer', (_, transfers) => {
    expect(checkTransfers(transfers).found).toEqual(atLastTs('g2-buffer-not-defended', transfers));
  });
});

describe('a write-back proves nothing', () => {
  it.each([
    ['after a retried snoop', [FILL, { ...WRITE, retried: true }, BACK]],
    ['after a single read', [FILL, READ, BACK]],
    ['after RWNITC', [FILL, { ...READ, type: 'rwnitc', size: 32 }, BACK]],
    ['after a flush, which the G2 does not snoop', [FILL, { by: 1, type: 'flush', size: 0 }, BACK]],
    ['after a write without GBL', [FILL, { ...WRITE, global: false }, BACK]],
    ['after a write to the next line', [FILL, { ...WRITE, address: 0x1020 }, BACK]],
    ['after a new fill', [FILL, WRITE, FILL, BACK]],
    ['after a new fill without GBL', [FILL, WRITE, { ...FILL, global: false }, BACK]],
    ['after dcbz', [FILL, WRITE, KILL, BACK]],
    ['on a page where dcbz does not show', [{ ...FILL, global: false }, WRITE, BACK]],
    ['if the fill came before the trace', [WRITE, BACK]],
    ['across a hard reset', [FILL, WRITE, 'reset', BACK]],
    ['in a line that has shown to be uncached', [FILL, { ...READ, by: 0, ci: true }, FILL, WRITE, BACK]],
    ['of a master other than the G2', [FILL, WRITE, BACK], { profiles: ['60x', '60x'] }],
    ['where address bits are missing', [FILL, WRITE, BACK], { setup: { partialAddress: true } }],
    ['on a live bench', [FILL, WRITE, BACK], { setup: { partial: false } }],
  ])('%s', (_, transfers, options) => {
    expect(checkTransfers(transfers, options).found).toEqual([]);
  });

  it('across a gap, which may hide a fill', () => {
    const checker = new Checker({ ...setupFor(ALL_MODES[0], ['g2', '60x']), partial: true });
    transferFrames([FILL, WRITE, BACK]).forEach((bus, cycle) => {
      if (cycle === 2 * SLOT) checker.gap();
      checker.check({ cycle, time: cycle, bus, cores: [], contention: [] });
    });
    expect(checker.finish().violations).toEqual([]);
  });
});

describe('random traffic of four cores and a DMA master, judged as a trace', () => {
  afterEach(() => vi.restoreAllMocks());

  async function rulesBroken(mode, seed) {
    let checker: Checker;
    class AsTrace extends LocalObserver {
      constructor(observation) {
        super(observation);
        this.sample = observation.sample;
        const grades = { 'hreset-short': 'off', 'strap-setup': 'off', 'boot-fetch': 'off' };
        checker = new Checker({ ...observation.setup, partial: true, startsIdle: true }, { grades });
      }
      observe() {
        super.observe();
        checker.check(this.sample);
      }
    }
    const bench = new Bench({ ...BUSY_SYSTEM, ...mode, seed, cores: 4, observer: AsTrace });
    await runRandom(bench, 1500);
    await bench.end();
    return checker.finish().violations.map(({ rule }) => rule);
  }

  it('draws no finding in any mode', async () => {
    for (const [seed, mode] of ALL_MODES.entries()) expect(await rulesBroken(mode, seed)).toEqual([]);
  });

  it('shows cores that do not snoop', async () => {
    vi.spyOn(CacheSnooper.prototype, 'lookUp').mockReturnValue(false);
    vi.spyOn(CacheSnooper.prototype, 'end').mockReturnValue(undefined);
    expect(await rulesBroken(ALL_MODES[0], 1)).toContain('g2-snoop-ignored');
  });
});

it('forgets lines that are long unused, and keeps one that is in use', () => {
  const lines = new RecentLines();
  for (let line = 0; line < 3 * LINES_KEPT; line++) {
    lines.set(line, line);
    lines.get(0);
  }
  expect([lines.get(0), lines.get(1), lines.get(2 * LINES_KEPT)]).toEqual([0, undefined, 2 * LINES_KEPT]);
});
