import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../../../waves/test-support/environment.js';
import { readBack } from '../../../waves/vcd/test-support/read-back.js';
import { edgeTime } from '../../env/timing.js';
import { type CosimBench, compliance, cosim } from '../../index.js';
import { NO_ICARUS, NO_VERILATOR, ofSlaveParts, SIMULATORS, slaveWith, writeTree } from '../test-support/designs.js';

/** The bus clock has risen so often when the ports are sampled, 255 of them in the reset before cycle 0. */
const busEdges = (bench: CosimBench) => 255 + bench.cycle;

describe.each(SIMULATORS)('further clocks and the waveform on $sim', ({ sim, missing }) => {
  const test = it.skipIf(missing);
  // All have a waveform, so that they share one build.
  const twoClocks = (far_clk: number, aux_clk: number) => ({
    ...ofSlaveParts('two_clocks.sv'),
    sim,
    clocks: { far_clk, aux_clk },
    vcd: join(scratchFolder(), 'run.vcd'),
  });

  test.each([
    [37.037, 10],
    [310, 100],
    [100, 730],
  ])('runs a RAM at %d ns, and a counter at %d ns', async (far, aux) => {
    const bench = await cosim(twoClocks(far, aux));
    await bench.core.store(0x108, 4, 0x12345678);
    expect(await bench.core.load(0x108, 4)).toBe(0x12345678);
    // Both clocks first rise at 100 ns, and the sample comes just before the bus clock's next edge.
    const auxEdges = Math.ceil((100 * busEdges(bench)) / aux);
    expect(bench.port('aux_edges').value).toBe(auxEdges);
    // Where two edges coincide, each side sees the other's old value.
    expect(bench.port('seen_by_aux').value).toBe(Math.ceil(((auxEdges - 1) * aux) / 100));
    await bench.finish();
  });

  test("puts the design's signals on the bus's own edges, whatever the period", async () => {
    const options = { ...twoClocks(6, 15), periodNs: 15 };
    const { ok, report } = await compliance({ ...options, tests: ['random'], random: 20 });
    expect(ok).toBe(true);
    const dump = await readBack(options.vcd);
    const edges = dump.risingEdges('bus.sysclk');
    expect(edges).toHaveLength(report.cycles);
    expect(dump.risingEdges('two_clocks.front.clk').slice(0, edges.length)).toEqual(edges);
    const atEdges = (path: string) => edges.map((time) => dump.before(path, time).replace('z', '1'));
    for (const pin of ['ts_n', 'ta_n']) expect(atEdges(`two_clocks.front.${pin}`)).toEqual(atEdges(`bus.${pin}`));
    expect(atEdges('bus.ta_n')).toContain('0');
    expect(Number.parseInt(dump.before('bench.cycle', edgeTime(77)), 2)).toBe(77);
    const far = dump.risingEdges('two_clocks.ram.far_clk');
    expect(far[100]! - far[0]!).toBe(100 * 40);
    expect(readFileSync(options.vcd.replace('.vcd', '.gtkw'), 'utf8')).toMatch(
      /bench\.cycle\[31:0\][\s\S]*-Ports of two_clocks[\s\S]*two_clocks\.a\[0:31\][\s\S]*two_clocks\.far_clk/,
    );
  });

  test('takes a list with libraries, and finds the file of each $readmemh beside its own source', async () => {
    const table = (
      name: string,
      file: string,
    ) => `module ${name}_table #(parameter FILE = "table", parameter [159:0] PADDED = "table.hex") (output [7:0] value);
      reg [7:0] words[0:1];
      initial if (FILE != "") $readmemh(${file}, words); else words[1] = 0;
      assign value = words[1];
    endmodule`;
    const { files, top } = ofSlaveParts('two_clocks.sv');
    const root = writeTree({
      'design.f': `+define+TABLES\r\n-v ${files[0]}\r\n${files[1]}\r\n"ône a/first.v"\r\n-y two +libext+.vlib\r\n`,
      'ône a/first.v': table('first', '{FILE, ".hex"}'),
      'ône a/table.hex': '00 a1\n',
      'two/second_table.vlib': table('second', 'PADDED'),
      'two/table.hex': '00 b2\n',
    });
    const options = { files: [], fileLists: [join(root, 'design.f')], top, sim, clocks: { far_clk: 30, aux_clk: 30 } };
    const bench = await cosim(options);
    expect(bench.port('tables').value).toBe(0xa1b2);
    await bench.finish();
    for (const folder of ['ône a', 'two']) rmSync(join(root, folder, 'table.hex'));
    await expect(cosim(options)).rejects.toThrow(
      /\.v(lib)?:3: \$readmem cannot open table\.hex\. It is not in the current folder/,
    );
  });
});

describe.skipIf(NO_ICARUS)('on Icarus', () => {
  const withVerilog = (verilog: string, folder: string) => {
    const { files, ...design } = ofSlaveParts('two_clocks.sv');
    writeFileSync(
      join(folder, 'top.sv'),
      readFileSync(files[1]!, 'utf8').replace('endmodule', () => `${verilog}\nendmodule`),
    );
    return { ...design, files: [files[0]!, join(folder, 'top.sv')], clocks: { far_clk: 30, aux_clk: 30 } };
  };

  it("leaves a design its own dump, and still has the design's signals", async () => {
    const folder = scratchFolder();
    const [own, vcd] = [join(folder, 'own.vcd'), join(folder, 'run.vcd')];
    let output = '';
    const design = withVerilog(`initial begin $dumpfile("${own}"); $dumpvars(0, ram); end`, folder);
    await (await cosim({ ...design, vcd, onOutput: (text) => (output += text) })).finish();
    expect(output).toBe(`VCD info: dumpfile ${own} opened for output.\n`);
    expect(readFileSync(own, 'utf8')).toContain('asked_far');
    const dump = await readBack(vcd);
    for (const clock of ['ram.far_clk', 'front.clk'])
      expect(dump.risingEdges(`two_clocks.${clock}`).length).toBeGreaterThan(16);
  });

  it('stops at a memory file that is not hexadecimal', async () => {
    const folder = writeTree({ 'bad.hex': '00 0x12\nqq\n' });
    const design = withVerilog('reg [7:0] words[0:3]; initial $readmemh("bad.hex", words);', folder);
    await expect(cosim(design)).rejects.toThrow(/top\.sv:\d+: \$readmemh\(bad\.hex\): Invalid input character/);
  });

  it('sends an interface port to Verilator', async () => {
    await expect(cosim(ofSlaveParts('interface_top.sv'))).rejects.toThrow(
      /interface port, such as b\. Use --sim verilator/,
    );
  });
});

it.skipIf(NO_VERILATOR)(
  'ignores the delays of a design that Verilator cannot build with them, and says so',
  async () => {
    let output = '';
    const compiler = join(scratchFolder(), 'old-c++');
    const script = '#!/bin/sh\ncase "$*" in *gnu++20*) echo "error: no C++20"; exit 1;; esac\nexec c++ "$@"\n';
    writeFileSync(compiler, script, { mode: 0o755 });
    vi.stubEnv('CXX', compiler);
    onTestFinished(() => void vi.unstubAllEnvs());
    const design = slaveWith('');
    const bench = await cosim({ ...design, sim: 'verilator', onOutput: (text) => (output += text) });
    await bench.core.store(0x108, 4, 0x12345678);
    expect(await bench.core.load(0x108, 4)).toBe(0x12345678);
    await bench.finish();
    expect(output).toMatch(/^Warning: all # delays are ignored.*no C\+\+20/);
  },
);

it.skipIf(NO_VERILATOR)('runs an interface port, delays and an inner clock on Verilator', async () => {
  const parameters = { HALF_PERIOD: 8, 'b.FIRST_BIT': 12 };
  const bench = await cosim({ ...ofSlaveParts('interface_top.sv'), sim: 'verilator', parameters });
  await bench.core.store(0x108, 4, 0x12345678);
  expect(await bench.core.load(0x108, 4)).toBe(0x12345678);
  // It rises at 8 ns and every 16 ns after that.
  expect(bench.port('far_edges').value).toBe(Math.ceil((100 * (busEdges(bench) + 1) - 8) / 16));
  await bench.until(() => bench.port('late').value === 1);
  expect(busEdges(bench)).toBe(400);
  await bench.finish();
});
