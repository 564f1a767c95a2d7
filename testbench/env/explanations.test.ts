import { describe, expect, it } from 'vitest';
import { Bench, HID0, MSR } from '../index.js';

const load = ({ core }) => core.load(0x100, 4);
const exception = ({ core }) => core.once('exception');
const raise = (pin) => (bench) => bench.core.pins[pin].assert();
const hold = (wire) => (bench) => bench.drive[wire].assert();
const ENABLED = { core: { registers: { MSR: MSR.ME | MSR.EE | MSR.CE } } };
const powerDown = (mode) => (bench) => Promise.all([bench.core.mtspr('HID0', mode), bench.core.mtmsr(MSR.POW)]);
const granting = {
  arbiter: {
    name: 'tied grants',
    clock({ drive }) {
      drive.master(0).bg_n.assert();
      drive.master(0).dbg_n.assert();
    },
  },
};

describe('a timeout names its cause', () => {
  it.each([
    ['a held INT', ENABLED, raise('core_int'), load, /waits for core_int to be negated: .* \d+ times in a row/],
    ['a held SMI', ENABLED, raise('core_smi'), load, /waits for core_smi to be negated/],
    ['a held CINT', ENABLED, raise('core_cint'), load, /waits for core_cint to be negated/],
    ['a held INT on a slow bus', { ...ENABLED, memory: { waitStates: 90 } }, raise('core_int'), load, /for core_int/],
    ['no grant for the first handler', { ...ENABLED, arbiter: false }, raise('core_int'), load, /a qualified BG/],
    ['a masked INT', {}, raise('core_int'), exception, /ignores core_int, since MSR\[EE\] is 0/],
    ['a masked MCP', {}, raise('core_mcp'), exception, /ignores core_mcp, since HID0\[EMCP\] is 0/],
    ['a held soft reset', {}, raise('core_sreset'), load, /waits for core_sreset to be negated/],
    ['a held hard reset', {}, hold('hreset_n'), ({ dma }) => dma.read(0, 4), /hard reset is held/],
    ['a checkstop', {}, raise('core_ckstp_in'), exception, /core0 is in checkstop after core_ckstp_in/],
    ['doze', {}, powerDown(HID0.DOZE), load, /an enabled interrupt to wake it from doze/],
    ['no QACK', {}, powerDown(HID0.SLEEP), load, /waits for QACK \(core_qack\), since it has asked to enter sleep/],
    ['TLBISYNC', {}, raise('core_tlbisync'), ({ core }) => core.tlbsync(), /core_tlbisync to be negated/],
    ['a held ABB', granting, hold('abb_n'), load, /qualified BG .*: it has the grant, but ABB is asserted/],
    ['a held DBB', granting, hold('dbb_n'), load, /qualified DBG .*: it has the grant, but DBB is asserted/],
    ['endless DRTRY', {}, ({ memory }) => memory.next({ drtry: 1, drtryHold: 1e6 }), load, /DRTRY to be negated/],
    ['endless retries', {}, ({ memory }) => memory.next({ artry: true, times: 1e6 }), load, /retried \d+ times/],
    [
      'no AACK after a few retries',
      {},
      ({ memory }) => memory.next({ artry: true, times: 3 }, { aackDelay: 1e6 }),
      load,
      /core0 waits for .*AACK for its read/,
    ],
  ])('%s', async (_, options, cause, wait, message) => {
    const bench = new Bench({ ...options, timeout: 500 });
    await cause(bench);
    await bench.cycles(5);
    const error = await wait(bench).catch((thrown) => thrown);
    expect(error.name).toBe('TimeoutError');
    expect(error.message).toMatch(message);
    expect(error.message.match(/waits for|ignores|is in checkstop/g)).toHaveLength(1);
    for (const { rule, severity } of bench.violations.slice(0, 1))
      if (severity === 'error') expect(error.message).toContain(`error ${rule} in cycle`);
  });
});

describe('an error', () => {
  it("from a user's part stays the same object, and gains the cycle and the violations before it", async () => {
    const mine = new TypeError('my bug');
    let edges = 0;
    const clock = ({ drive }) => {
      if (++edges === 8) drive.tea_n.assert();
      else drive.tea_n.release();
      if (edges === 21) throw mine;
    };
    const error = await new Bench({ parts: [{ name: 'mine', clock }] }).cycles(30).catch((thrown) => thrown);
    expect(error).toBe(mine);
    for (const text of [error.message, error.stack])
      expect(text).toMatch(/my bug\nThis was thrown in cycle 20, after .*\n {2}error tea-outside-tenure in cycle 8/);
  });

  it('after the end suggests a missing await', async () => {
    const bench = new Bench();
    const pending = bench.once('violation').catch((thrown) => thrown);
    await bench.finish();
    expect((await pending).message).toMatch(/during the wait for the next violation. Is an await missing/);
    await expect(load(bench)).rejects.toThrow(/Is an await missing/);
    expect(() => bench.tick()).toThrow(/Is an await missing/);
  });

  const refused = { memory: { regions: [{ base: 0xfff00000, size: 0x1000 }] } };
  it.each([
    ['TransferError', refused, load],
    ['TransferError', refused, ({ dma }) => dma.read(0, 32)],
    ['AlignmentError', {}, ({ core }) => core.lwarx(1)],
    ['RangeError', {}, ({ core }) => core.lwarx(-4)],
    ['TimeoutError', { arbiter: false }, load],
    ['TimeoutError', {}, (bench) => bench.until(() => false)],
    ['ProtocolError', {}, (bench) => bench.drive.ta_n.assert() ?? bench.finish()],
  ])("has the user's line in its stack: %s (%#)", async (name, options, act) => {
    async function usersFunction() {
      await act(new Bench({ ...options, timeout: 100 }));
    }
    const error = await usersFunction().catch((thrown) => thrown);
    expect(error.name).toBe(name);
    expect(error.stack).toMatch(/usersFunction .*explanations\.test\.ts/);
  });
});
