import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readSamples } from '../capture/test-support/read.js';
import { InputError } from '../files/input-error.js';
import { openCapture } from '../open-capture.js';
import { lacksTool, scratchFolder } from '../test-support/environment.js';

const STEPS = Array.from({ length: 40 }, (_, n) => `#${5 * n}\n${n % 2}!\n`).join('');
const VCD = `$timescale 1ns $end\n$scope module t $end\n$var wire 1 ! clk $end\n$upscope $end\n$enddefinitions $end\n${STEPS}#300\n`;
const VALUES_AT = 330;

function fst(...flags) {
  const folder = scratchFolder();
  const path = join(folder, 'a.fst');
  writeFileSync(join(folder, 'a.vcd'), VCD);
  execFileSync('vcd2fst', [...flags, join(folder, 'a.vcd'), path]);
  const read = async (bytes) => {
    writeFileSync(path, bytes);
    return readSamples(await openCapture(path), 'clk');
  };
  return { folder, path, bytes: readFileSync(path), read };
}

const endOfValues = (bytes) => VALUES_AT + 1 + Number(bytes.readBigUInt64BE(VALUES_AT + 1));

describe.skipIf(lacksTool('vcd2fst', 'fst2vcd'))('an FST that is not whole', () => {
  it.each([[[]], [['--compress']]])('is refused, at whichever byte it is cut (%j)', async (flags) => {
    const { bytes, read } = fst(...flags);
    expect((await read(bytes)).samples).toHaveLength(20);
    for (let length = 0; length < bytes.length; length++) {
      const error = await read(bytes.subarray(0, length)).catch((thrown) => thrown);
      expect(error, `cut at ${length}`).toBeInstanceOf(InputError);
      if (length > 8) expect(error.message).toContain('the FST is cut short or damaged');
    }
  });

  it('is refused inside a whole wrapper', async () => {
    const { bytes, read } = fst('--compress');
    const inner = gunzipSync(bytes.subarray(17)).subarray(0, 400);
    await expect(read(Buffer.concat([bytes.subarray(0, 17), gzipSync(inner)]))).rejects.toThrow('it has 400 bytes');
  });

  it('is refused if a block is lost, or its values stop early', async () => {
    const { bytes, read } = fst();
    const end = endOfValues(bytes);
    const lost = Buffer.concat([bytes.subarray(0, VALUES_AT), bytes.subarray(end)]);
    await expect(read(lost)).rejects.toThrow('it has 0 of its 1 blocks of values');
    await expect(read(Buffer.from(bytes).fill(0, VALUES_AT, end))).rejects.toThrow('there is no block at byte 330');
    // The block ends with the number of its times.
    bytes[end - 1] = 10;
    await expect(read(bytes)).rejects.toThrow('the FST is cut short or damaged');
  });

  it.skipIf(lacksTool('iverilog'))(
    'is read with a warning if its simulator was killed and left the names',
    async () => {
      const folder = scratchFolder();
      writeFileSync(
        join(folder, 't.v'),
        `module t; reg clk = 0; always #5 clk = ~clk;
       initial begin $dumpfile("a.fst"); $dumpvars; #200 $dumpflush; #200 $display("flushed"); $fflush; $stop; end endmodule`,
      );
      execFileSync('iverilog', ['t.v'], { cwd: folder });
      const simulator = spawn('vvp', ['a.out', '-fst'], { cwd: folder });
      for await (const text of simulator.stdout) if (`${text}`.includes('flushed')) simulator.kill('SIGKILL');
      const path = join(folder, 'a.fst');
      const { samples, notes } = await readSamples(await openCapture(path), 'clk');
      expect([samples.length, notes]).toEqual([20, [expect.stringContaining('cut short')]]);
      rmSync(`${path}.hier`);
      await expect(openCapture(path)).rejects.toThrow('the names of its signals are missing');
    },
  );

  it('ends a converter that hangs', async () => {
    const { folder, path } = fst();
    const pidFile = join(folder, 'pid');
    writeFileSync(
      join(folder, 'fst2vcd'),
      `#!/bin/sh\necho $$ > ${pidFile}.new\nmv ${pidFile}.new ${pidFile}\nexec sleep 600\n`,
      { mode: 0o755 },
    );
    vi.stubEnv('PATH', `${folder}${delimiter}${process.env.PATH}`);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => {
      vi.useRealTimers();
      vi.unstubAllEnvs();
    });
    const outcome = openCapture(path).catch((error) => error);
    while (!existsSync(pidFile)) await new Promise(setImmediate);
    vi.runOnlyPendingTimers();
    expect((await outcome).message).toContain('it wrote nothing for 15 s');
    expect(() => process.kill(Number(readFileSync(pidFile, 'utf8')), 0)).toThrow('ESRCH');
  });
});
