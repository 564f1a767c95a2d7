import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openChunks, readSamples, samplesOf } from './capture/test-support/read.js';
import { openCapture } from './open-capture.js';
import { lacksTool, scratchFolder } from './test-support/environment.js';
import { writeRandomDump } from './vcd/test-support/random-dump.js';

async function dump() {
  const folder = scratchFolder();
  const path = join(folder, 'a.vcd');
  writeRandomDump(path, 1, 6, 15_000);
  return { folder, bytes: readFileSync(path), ...(await readSamples(await openCapture(path))) };
}

describe('opening a capture', () => {
  it('unpacks gzip, in one member or several, whatever the file is called', async () => {
    const { bytes, samples } = await dump();
    expect(await samplesOf(gzipSync(bytes))).toEqual(samples);
    const members = [gzipSync(bytes.subarray(0, 999)), gzipSync(bytes.subarray(999))];
    expect(await readSamples(await openChunks(members))).toEqual({ samples, notes: [] });
  });

  it('reads a cut gzip as far as it goes, and refuses a damaged one', async () => {
    const { bytes, samples } = await dump();
    const packed = gzipSync(bytes);
    expect(await readSamples(await openChunks([packed.subarray(0, -4)]))).toEqual({
      samples,
      notes: [expect.stringContaining('cut short')],
    });
    packed[packed.length - 6] ^= 1;
    await expect(samplesOf(packed)).rejects.toThrow('the gzip data is damaged');
  });

  it.skipIf(lacksTool('vcd2fst', 'fst2vcd'))('reads FST through fst2vcd, and says when it cannot', async () => {
    const { folder, samples } = await dump();
    const path = join(folder, '-a b.fst');
    const changesIn = (all) =>
      all.filter((sample, n) => sample.replace(/^\d+/, '') !== all[n - 1]?.replace(/^\d+/, ''));
    for (const flags of [['--compress'], []]) {
      execFileSync('vcd2fst', [...flags, join(folder, 'a.vcd'), path]);
      expect(changesIn((await readSamples(await openCapture(path))).samples)).toEqual(changesIn(samples));
    }
    await expect(openChunks([readFileSync(path)])).rejects.toThrow('FST cannot be read from a pipe');
    vi.stubEnv('PATH', folder);
    onTestFinished(() => vi.unstubAllEnvs());
    await expect(openCapture(path)).rejects.toThrow("needs GTKWave's fst2vcd");
  });

  it.each([
    ['a VCD', '$var wire 1 ! NAME $end $enddefinitions $end\n#0\n1!\n'],
    ['a CSV', 'NAME,b\n1,1\n1,0\n'],
  ])('reads %s in Windows-1252 or UTF-8, however it comes in pieces', async (_, form) => {
    const legacy = Buffer.from(form.replace('NAME', 'Z\xe4hler\x80\xe9'), 'latin1');
    for (const bytes of [legacy, Buffer.from(form.replace('NAME', 'Zähler€é')), gzipSync(legacy)]) {
      for (const chunks of [[bytes], [...bytes].map((byte) => Uint8Array.of(byte))]) {
        const capture = await openChunks(chunks);
        expect(capture.variables[0].name).toBe('Zähler€é');
        expect((await readSamples(capture)).samples[0]).toMatch(/^0 1/);
      }
    }
  });

  it.each([
    ['', 'it is empty'],
    ['GHDLwave\n', 'Run GHDL with --vcd'],
    ['BZh91AY', 'bzcat'],
    ['\x7fELF\x02\x01,\0\0\0', 'line 1: this is not the start of a waveform'],
    ['hello\nworld\n', 'line 1: this is not the start of a waveform'],
  ])('says what %j is', async (text, message) => {
    await expect(openChunks([text])).rejects.toThrow(message);
  });

  it('names a missing file and a folder', async () => {
    const folder = scratchFolder();
    await expect(openCapture(join(folder, 'none.vcd'))).rejects.toThrow('none.vcd: there is no such file');
    await expect(openCapture(folder)).rejects.toThrow('it is a folder');
  });
});
