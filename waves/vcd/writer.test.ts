import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../files/input-error.js';
import { lacksTool, scratchFolder } from '../test-support/environment.js';
import { writeRandomDump } from './test-support/random-dump.js';
import { readBack } from './test-support/read-back.js';
import { VcdWriter } from './writer.js';

const layout = {
  timescale: '100ps',
  scopes: [
    {
      name: 'bus',
      variables: [
        { name: 'clk', width: 1 },
        { name: 'tt', width: 5 },
      ],
    },
  ],
};

describe('the VCD writer', () => {
  it('writes the standard form, making the folder', () => {
    const path = join(scratchFolder(), 'new', 'a.vcd');
    const writer = new VcdWriter(path, layout);
    const [clk, tt] = writer.variables;
    writer.at(0);
    writer.change(clk, 0, 1);
    writer.change(tt, 0b01011, 0b00110);
    writer.at(0);
    for (const time of [9, 10, 9999, 10_000, 19_999, 20_000, 100_000_001, 2 ** 53 - 1]) writer.at(time);
    writer.change(clk, 1, 0);
    writer.close();
    writer.close();
    expect(readFileSync(path, 'utf8')).toBe(`$version g2bus $end
$timescale 100ps $end
$scope module bus $end
$var wire 1 ! clk $end
$var wire 5 " tt [0:4] $end
$upscope $end
$enddefinitions $end
#0
z!
b01zx1 "
#9
#10
#9999
#10000
#19999
#20000
#100000001
#9007199254740991
1!
`);
  });

  it('declares two names of one net with one identifier', () => {
    const path = join(scratchFolder(), 'a.vcd');
    const port = { name: 'tt_in', width: 5, sameAs: layout.scopes[0].variables[1] };
    const writer = new VcdWriter(path, { ...layout, scopes: [...layout.scopes, { name: 'core', variables: [port] }] });
    writer.change(writer.variables[2], 3, 0);
    writer.close();
    expect(readFileSync(path, 'utf8')).toMatch(/5 " tt \[[\s\S]*5 " tt_in \[[\s\S]*\nb00011 "\n$/);
  });

  it('gives vcd-stream every value that it was given', async () => {
    const path = join(scratchFolder(), 'a.vcd');
    await fc.assert(
      fc.asyncProperty(fc.integer(), async (seed) => {
        const written = writeRandomDump(path, seed, 200, 20_000);
        expect(JSON.stringify([...(await readBack(path)).variables])).toBe(JSON.stringify([...written]));
      }),
      { seed: 1, numRuns: 3 },
    );
  }, 60_000);

  it.skipIf(lacksTool('vcd2fst', 'fst2vcd'))('writes what GTKWave reads without loss', async () => {
    const folder = scratchFolder();
    const written = writeRandomDump(join(folder, 'a.vcd'), 7, 100, 2000);
    execFileSync('vcd2fst', ['a.vcd', 'a.fst'], { cwd: folder });
    execFileSync('fst2vcd', ['-f', 'a.fst', '-o', 'b.vcd'], { cwd: folder });
    const read = await readBack(join(folder, 'b.vcd'));
    for (const [name, { changes }] of written) {
      for (const [time, bits] of new Map(changes)) expect(read.before(name, time + 1)).toBe(bits);
    }
  });

  it('refuses a time that goes back, and a file that cannot be made', () => {
    const path = join(scratchFolder(), 'a.vcd');
    const writer = new VcdWriter(path, layout);
    writer.at(5);
    expect(() => writer.at(4)).toThrow('from 5 to 4');
    writer.close();
    writeFileSync(path, '');
    expect(() => new VcdWriter(join(path, 'b.vcd'), layout)).toThrow(InputError);
  });
});
