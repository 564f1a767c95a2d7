import { describe, expect, it, vi } from 'vitest';
import { compliance } from './compliance/compliance.js';
import { passes } from './compliance/test-support/passes.js';
import { firstError, RANGES, soc } from './compliance/test-support/soc.js';
import { cosim } from './cosim.js';
import { NO_ICARUS, type Patch } from './test-support/designs.js';

const { ram, rom } = RANGES;
const quick = { ram, tests: ['burst-reads'] };
const withPorts = (list: string): Patch => ['input clk,', `input clk, ${list},`];

describe.skipIf(NO_ICARUS)('a design that is slow to start', () => {
  const slow = (...patches: Patch[]) => ({ ...soc(...patches), parameters: { START: 1500 } });

  it('fails if it is not waited for, or not for long enough', async () => {
    for (const ready of [undefined, 1400])
      expect(await firstError({ ...slow(), ...quick, ready })).toMatchObject({ rule: 'aack-timeout' });
  });

  it.each(['init_done', 1500])('passes with ready: %j', async (ready) => {
    await passes({ ...slow(), ram, ready, tests: ['misaligned', 'burst-reads'] });
  });

  it('gets fewer resets', async () => {
    const { tests } = await compliance({ ...slow(), ram, ready: 'init_done', tests: ['reset'], effort: 0.05 });
    expect(tests).toMatchObject([{ status: 'passed', detail: expect.stringMatching(/^5 resets/) }]);
  });

  it('fails if it says that it is ready a few clocks early', async () => {
    const early = slow(
      ['output init_done', 'output init_done, output up'],
      ['endmodule', 'assign up = age > 1490;\nendmodule'],
    );
    expect(await firstError({ ...early, ...quick, ready: 'up' })).toMatchObject({ rule: 'aack-timeout' });
  });

  it('keeps a core that boots in reset until it is ready, by a port that is low', async () => {
    const busy = slow(
      ['output init_done', 'output init_done, output busy'],
      ['endmodule', 'assign busy = !init_done;\nendmodule'],
    );
    const bench = await cosim({ ...busy, ram, ready: '!busy', timeout: 100 });
    const start = bench.cycle;
    await bench.hardReset();
    await bench.idle();
    expect(bench.transactions[0].address).toBe(0xfff00100);
    expect(bench.transactions[0].start - start - 255 - 1500).toBeLessThan(20);
    expect((await bench.finish()).warnings).toBe(0);
  });

  it('names a port that is not there, and one that never comes', async () => {
    await expect(cosim({ ...slow(), ready: 'init_don' })).rejects.toThrow(/no one-bit output "init_don".*init_done/);
    await expect(cosim({ ...soc(), ready: '!init_done' })).rejects.toThrow(
      /never became ready: 100,000 clocks after reset, init_done is 1, and --ready waits for 0.*--timeout/,
    );
  });
});

describe.skipIf(NO_ICARUS)('further resets', () => {
  const design = () =>
    soc(withPorts('input m_axi_aresetn, input wb_rst_i, input sreset_n'), [
      'if (!hreset_n) begin',
      'if (!sreset_n) $finish;\n    if (!m_axi_aresetn && wb_rst_i) begin',
    ]);

  it('follow hard reset, each at its own level', async () => {
    await passes({ ...design(), ram, tests: ['reset'] });
  });

  it('stay as they are tied or mapped', async () => {
    for (const held of [{ tie: { wb_rst_i: 0 } }, { map: { ports: { wb_rst_i: null } } }])
      expect(await firstError({ ...design(), ...quick, ...held })).toMatchObject({ rule: 'control-unknown' });
  });

  it('are left to a test that drives them', async () => {
    const bench = await cosim({ ...design(), ram });
    bench.port('wb_rst_i').set(0);
    const reset = bench.hardReset({ cycles: 20, boot: false });
    await bench.cycles(5);
    expect(['m_axi_aresetn', 'wb_rst_i'].map((name) => bench.port(name).value)).toEqual([0, 0]);
    await reset;
    await bench.core.store(0, 4, 1);
    await bench.finish();
  });
});

describe.skipIf(NO_ICARUS)('a clock that is held still', () => {
  const unused = withPorts('input wb_clk');
  const needed: Patch[] = [
    unused,
    ['  integer age, n;', '  integer age, n; reg awake = 0; always @(posedge wb_clk) awake <= 1;'],
    ['!done && !foreign &&', '!done && awake && !foreign &&'],
  ];

  it('does not keep a design from passing', async () => {
    await passes({ ...soc(unused), ...quick });
  });

  it('takes the verdict from a failure, unless it is tied on purpose', async () => {
    await expect(firstError({ ...soc(...needed), ...quick })).rejects.toThrow(
      /no verdict: the input wb_clk .*--clock wb_clk=NS/,
    );
    await expect(compliance({ ...soc(...needed), timeout: 50 })).rejects.toThrow(
      /wb_clk of soc_slave looks like a clock/,
    );
    expect(await firstError({ ...soc(...needed), ...quick, tie: { wb_clk: 0 } })).toMatchObject({ rule: 'ta-timeout' });
  });

  it('does the same on a bench, with a warning', async () => {
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    const bench = await cosim({ ...soc(...needed), ram, rom, timeout: 50 });
    const warnings = stderr.mock.calls.join();
    stderr.mockRestore();
    expect(warnings).toMatch(/wb_clk of soc_slave looks like a clock/);
    await expect(bench.core.load(0, 4)).rejects.toThrow(/Timed out/);
    await expect(bench.finish()).rejects.toThrow(/no verdict: the input wb_clk/);
  });
});
