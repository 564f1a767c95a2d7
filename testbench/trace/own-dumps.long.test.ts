import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ALL_MODES } from '../../model/protocol/mode.js';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { g2bus } from '../cli/test-support/command.js';
import { checkTrace } from './check-trace.js';
import { withTrace } from './trace.js';

describe("the bench's own waveform", { timeout: 60_000 }, () => {
  it.each(ALL_MODES)('maps itself and gives the verdict of the live run, in the mode %j', async (mode) => {
    const vcd = join(scratchFolder(), 'run.vcd');
    const options = ['--bus', `${mode.bus}`, ...(mode.drtry ? [] : ['--no-drtry'])];
    const live = JSON.parse(
      g2bus(['run', '--random', '400', '--cores', '2', '--vcd', vcd, '--json', ...options]).stdout,
    );
    const { cycles, counts, transactions } = live;
    const setup = await withTrace(vcd, {}, (trace) => trace.setup);
    expect(setup).toMatchObject({ mode, hiddenMasters: false });
    expect(setup.masters.map(({ profile }) => profile)).toEqual(['g2', 'g2', '60x']);
    expect(await checkTrace(vcd)).toMatchObject({ ok: true, cycles, counts, transactions, notes: [] });
    // One core's ports show the same bus.
    expect(await checkTrace(vcd, { scope: 'core1' })).toMatchObject({ ok: true, cycles, counts, notes: [] });
  });
});
