import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { cosim, ProtocolError, TransferError } from '../index.js';
import { design, EXAMPLE, NO_ICARUS, patched } from './test-support/designs.js';

describe.skipIf(NO_ICARUS)('a bench with RTL', () => {
  it('runs loads, stores and snoops as any bench does', async () => {
    const bench = await cosim(EXAMPLE);
    await bench.core.store(0x1000, 4, 0xdeadbeef);
    expect(await bench.core.load(0x1000, 4)).toBe(0xdeadbeef);
    expect([...(await bench.dma.read(0x1002, 2))]).toEqual([0xbe, 0xef]);
    await expect(bench.core.load(0x20000, 4)).rejects.toThrow(TransferError);
    expect((await bench.finish()).counts.tea).toBe(1);
  });

  it('takes x from RAM that was never written as no fault', async () => {
    const bench = await cosim(EXAMPLE);
    await bench.core.load(0x40, 4);
    expect((await bench.finish()).violations).toEqual([]);
  });

  it('throws the violations at the end', async () => {
    const bench = await cosim({ ...EXAMPLE, files: patched(EXAMPLE.files, [['~^d_out', '^d_out']]) });
    await bench.core.store(0, 8, 1n);
    await bench.core.load(0, 8);
    await expect(bench.finish()).rejects.toThrow(ProtocolError);
  });

  it('drives and reads the other ports, and has the core snoop a master', async () => {
    const bench = await cosim({
      ...design('counter_master.v'),
      tie: { halt: 1 },
      core: { registers: { HID0: 0x4000 } },
    });
    await bench.core.store(0x2000, 8, 0x1_0000_0029n, { wimg: 'M' });
    await bench.cycles(50);
    expect([bench.port('rounds').value, bench.port('last_read').value]).toEqual([0, 'x']);
    bench.port('halt').set(0);
    await bench.until(() => bench.port('rounds').value === 1);
    expect(bench.port('last_read').value).toBe(0x1_0000_0029n);
    expect(await bench.core.load(0x2000, 8, { wimg: 'M' })).toBe(0x1_0000_002an);
    expect(() => bench.port('round')).toThrow(/did you mean "rounds"/);
    expect(() => bench.port('rounds').set(0)).toThrow(/is an output/);
    expect(() => bench.port('halt').set(2)).toThrow(/1 bit wide/);
    expect((await bench.finish()).transactions.pushes).toBe(1);
  });

  it("joins ports named for the core's sideband pins to them", async () => {
    const bench = await cosim(design('core_glue.sv'));
    expect(bench.core.pins.core_int.asserted).toBe(false);
    bench.port('raise_interrupt').set(1);
    await bench.cycles(2);
    expect(bench.core.pins.core_int.asserted).toBe(true);
    await bench.finish();
  });

  it('follows a map through renamed, inverted, sliced and reversed ports', async () => {
    const wrapper = join(scratchFolder(), 'odd.v');
    writeFileSync(
      wrapper,
      `module odd(input phi, input clear, input go, input [15:0] offset, input [4:0] kind, input [2:0] tsiz, input tbst_n,
         output accept, output ta_n, inout [63:0] d);
         wire aack_n; assign accept = !aack_n;
         packaged_slave s(phi, clear, !go, {16'd0, offset}, {kind[0], kind[1], kind[2], kind[3], kind[4]}, tsiz, tbst_n,
           aack_n, ta_n, d[63:32], d[31:0]);
       endmodule`,
    );
    const ports = {
      ...{ phi: 'clk', clear: 'rst', go: { pin: 'ts_n', invert: true }, accept: { pin: 'aack_n', invert: true } },
      ...{ offset: { pin: 'a', bits: '16:31' }, kind: { pin: 'tt', reverse: true } },
    };
    const bench = await cosim({ files: [wrapper, ...design('packaged_slave.v').files], top: 'odd', map: { ports } });
    await bench.core.transact({ type: 'write-with-kill', address: 0x120, data: [...Array(32).keys()] });
    expect(await bench.core.load(0x124, 4)).toBe(0x04050607);
    await bench.finish();
  });

  it.each([
    [{ memory: { waitStates: 1 } }, /is the slave.*`ram`/],
    [{ cores: 2, dma: true }, /arbitrates for 2 masters, but 3/],
    [{ sim: 'vcs' }, /cosim option sim/],
    [{ parameter: { BASE: 0 } }, /cosim has no option "parameter"; did you mean "parameters"/],
    [{ bus: 16 }, /bus is one of/],
    [{ cores: 0 }, /cores is one of/],
    [{ files: ['absent.v'] }, /Cannot read absent.v/],
    [{ tie: { ts_n: 0 } }, /lacks an input for TS/],
  ])('refuses %j', async (options, message) => {
    await expect(cosim({ ...EXAMPLE, ...(options as object) })).rejects.toThrow(message);
  });
});
