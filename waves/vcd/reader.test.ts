import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LIMITS } from '../capture/capture.js';
import { openChunks, readSamples, samplesOf } from '../capture/test-support/read.js';
import { InputError } from '../files/input-error.js';
import { openCapture } from '../open-capture.js';
import { lacksOutsideData, outsideData, scratchFolder } from '../test-support/environment.js';
import { writeRandomDump } from './test-support/random-dump.js';

const HEAD = `$timescale 1 fs $end
$scope module tb $end
$var wire 1 ! clk $end
$var wire 1 " ts $end
$var wire 4 # v [3:0] $end
$upscope $end
$enddefinitions $end
`;
const clocked = (body) => samplesOf(HEAD + body, 'clk');

const AWKWARD = `\ufeff$comment ünï $var $end\r
$scope module tb $end $var wire 1 ! clk $end\r
$var wire 40 abcde größe[0:39] $end $var real 64 $end r $end $var string 0 # s $end\r
$upscope $end $enddefinitions $end\r
$dumpvars 0! bz abcde r1.5e3 $end s#1 # $end\r
#10 1! b1x0\r\n  abcde\r
$comment 1! #99 $endless\r\n\r\n $end #15 0!\r
#4294967297\r\n1 !\r\nb1010101011110000111100001111000011110000 abcde\r\n#4294967298 0! #4294967299 1!\r
`;
const AWKWARD_SAMPLES = [
  `10 ${'z'.repeat(40)}`,
  `4294967297 ${'0'.repeat(37)}1x0`,
  '4294967299 1010101011110000111100001111000011110000',
];

describe('the VCD reader', () => {
  it('samples just before the edge, whatever the order of changes at that time', async () => {
    const samples = await clocked('#0 0! 1" b1 #\n#5 0" 1! b10 #\n#10 0!\n#15 b11 #\n#15 1! 1"\n');
    expect(samples).toEqual(['5 1 0001', '15 0 0010']);
  });

  it('sees no edge in a first value or a glitch', async () => {
    expect(await clocked('#0 1! 1" b0 #\n#5 0!\n#7 1! 0!\n#10 1!\n#12 0! 1!\n')).toEqual(['10 1 0000']);
  });

  it.each([
    ['b1', '0001'],
    ['bx1', 'xxx1'],
    ['BZ0', 'zzz0'],
    ['b0x', '000x'],
    ['bHLZ-', '10zx'],
    ['bUWhl', 'xx10'],
    ['bH', '0001'],
    ['b000101', '0101'],
  ])('reads %s as %s', async (value, bits) => {
    expect(await clocked(`#0 0! H" ${value} #\n#5 1!\n`)).toEqual([`5 1 ${bits}`]);
  });

  it('takes $dumpall as values, and $dumpoff as a gap', async () => {
    const body = `#0 $dumpvars 0! 1" b0 # $end #5 1! $dumpoff x! x" bx # $end
#105 $dumpon 0! 0" b1 # $end 1! #110 0! $dumpall 0! 1" b11 # $end #115 1!\n`;
    expect(await clocked(body)).toEqual(['5 1 0000', 'gap', '115 1 0011']);
  });

  it('gives names, ranges, aliases and reopened scopes', async () => {
    const { variables } = await openChunks([
      `a line from the simulator
$scope module tb $end $var wire 32 ! a[0:31] $end $upscope $end
$scope module tb $end $scope module u $end $var wire 32 ! b [31:0] $end $var wire 1 " c [3] $end
$var reg 8 # m[2] $end $var reg 8 $ \\n[1] [7:0] $end $upscope $end $upscope $end $enddefinitions $end`,
    ]);
    expect(variables.map(({ scope, name, range, signal }) => [scope, name, range, signal])).toEqual([
      ['tb', 'a', [0, 31], 0],
      ['tb.u', 'b', [31, 0], 0],
      ['tb.u', 'c', [3, 3], 1],
      ['tb.u', 'm[2]', undefined, 2],
      ['tb.u', '\\n[1]', [7, 0], 3],
    ]);
  });

  it('reads the same samples, and counts the same lines, wherever a chunk ends', async () => {
    const bytes = Buffer.from(AWKWARD);
    const splits = [[...bytes].map((byte) => Uint8Array.of(byte))];
    for (let at = 0; at < bytes.length; at++) splits.push([bytes.subarray(0, at), bytes.subarray(at)]);
    for (const chunks of splits) {
      const capture = await openChunks(chunks);
      expect(capture.variables[1].name).toBe('größe');
      expect(await readSamples(capture, 'clk')).toEqual({ samples: AWKWARD_SAMPLES, notes: [] });
      await expect(readSamples(await openChunks([...chunks, '?\n']))).rejects.toThrow('line 15:');
    }
  });

  it('reads a file that is cut anywhere as far as it goes, and warns if a line was cut', async () => {
    const body = '#0\n0!\n1"\nb1 #\n#5\n1!\n#10\n0!\nb1111 #\n#15\n1!\n#20\n';
    for (let length = 0; length <= body.length; length++) {
      const kept = body.slice(0, length);
      const { samples, notes } = await readSamples(await openChunks([HEAD + kept]), 'clk');
      expect(samples).toEqual(['5 1 0001', '15 1 1111'].slice(0, kept.split('1!').length - 1));
      expect(notes).toEqual(/(^|\n)$/.test(kept) ? [] : [expect.stringContaining('cut short')]);
    }
  });

  it('does not take the start of a cut identifier for the clock', async () => {
    const text = '$var wire 1 ! clk $end $var wire 1 !a other $end $enddefinitions $end #0 0! #5 1!';
    expect(await samplesOf(text, 'clk')).toEqual([]);
  });

  it('reads back what the writer wrote', async () => {
    const path = join(scratchFolder(), 'a.vcd');
    await fc.assert(
      fc.asyncProperty(fc.integer(), fc.integer({ min: 1, max: 130 }), async (seed, count) => {
        const written = [...writeRandomDump(path, seed, count, 400).values()];
        const times = [...new Set(written.flatMap(({ changes }) => changes.map(([time]) => time)))].sort(
          (a, b) => a - b,
        );
        const at = (time) => [time, ...written.map(({ changes }) => changes.findLast(([t]) => t <= time)[1])].join(' ');
        expect((await readSamples(await openCapture(path))).samples).toEqual(times.map(at));
      }),
      { seed: 4, numRuns: 15 },
    );
  });
});

describe('an unusable VCD', () => {
  it.each([
    [`${HEAD}#0\n1%\n`, 'line 9: "1%" changes a variable that no $var declares'],
    [`${HEAD}#5\n#4\n`, 'line 9: time goes back from #5 to #4'],
    [`${HEAD}#1a\n`, 'line 8: "#1a" is not a time'],
    [`${HEAD}#9007199254740993\n`, 'line 8: the time "#9007199254740993" is past the limit'],
    [`${HEAD}b12 #\n`, 'line 8: "b12" is not a value'],
    [`${HEAD}b10000 #\n`, 'line 8: "b10000" is wider than its 4-bit variable'],
    [`${HEAD}r1 #\n`, 'line 8: "r1" is not a value'],
    [`${HEAD}#0\n\0\0\n`, 'line 9: "\\x00" is not a time, a value change or a command'],
    [HEAD + HEAD, 'line 8: "$timescale" cannot stand among value changes'],
    [HEAD.slice(0, 55), 'line 3: the file ends inside the "$var" of line 3'],
    [HEAD.replace('clk $end', 'clk'), 'line 4: the $var of line 3 has no $end'],
    [HEAD.replace('wire 4', 'wire four'), 'line 5: the width of a $var is "four"'],
    [HEAD.replace('wire 4', 'port 4'), 'line 5: this is an extended VCD'],
  ])('is refused with its line and cause (%#)', async (text, message) => {
    await expect(samplesOf(text)).rejects.toThrow(`in: ${message}`);
  });

  it('is refused past each limit, and read at it', async () => {
    const wide = (width) => `$var wire ${width} ! v $end $var wire 1 " c $end $enddefinitions $end\n`;
    const scan = async (text) => {
      const capture = await openChunks([text]);
      return readSamples(Object.assign(capture, { variables: [] }));
    };
    await scan(`${wide(LIMITS.width)}b${'1'.repeat(LIMITS.width)} !\n`);
    await expect(scan(wide(LIMITS.width + 1))).rejects.toThrow('wider than the limit');
    await expect(scan(`${wide(1)}b${'1'.repeat(LIMITS.token)} !\n`)).rejects.toThrow('line 2: a word is longer');
    await expect(scan(`${wide(1)}${'1'.repeat(3 * LIMITS.token)}`)).rejects.toThrow('line 2: a word is longer');
    await expect(scan(`$comment ${'a'.repeat(2 * LIMITS.token)}`)).rejects.toThrow('line 1: a word is longer');
    await expect(scan(`$scope module ${'a'.repeat(LIMITS.name + 1)} $end`)).rejects.toThrow('a name is longer');
    await scan('$scope module a $end\n'.repeat(LIMITS.depth) + wide(1));
    await expect(scan('$scope module a $end\n'.repeat(LIMITS.depth + 1))).rejects.toThrow(
      'line 257: scopes are nested',
    );
  });

  it('never crashes or hangs, however it is damaged', async () => {
    const bytes = Buffer.from(AWKWARD);
    const damage = fc.tuple(
      fc.nat(bytes.length),
      fc.nat(12),
      fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.constantFrom(' ', '\n', '$end', '#', 'b')),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(damage, { minLength: 1, maxLength: 4 }), async (edits) => {
        let text = bytes;
        for (const [at, lost, added] of edits)
          text = Buffer.concat([text.subarray(0, at), Buffer.from(added), text.subarray(at + lost)]);
        const outcome = await samplesOf(text, 'clk').catch((error) => error);
        if (!Array.isArray(outcome)) expect(outcome).toBeInstanceOf(InputError);
      }),
      { seed: 4, numRuns: 1000 },
    );
  }, 60_000);
});

describe.skipIf(lacksOutsideData())("other people's dumps", () => {
  it('all have the listed numbers of variables and changes', async () => {
    const rows = [
      ...readFileSync(outsideData('vcd-corpus', 'README.md'), 'utf8').matchAll(/^\| (\S+) \| (\d+) \| (\d+) \|$/gm),
    ];
    expect(rows).toHaveLength(26);
    for (const [, file, variables, changes] of rows) {
      const capture = await openCapture(outsideData('vcd-corpus', file));
      const { notes } = await readSamples(capture, capture.variables.find(({ logic }) => logic).name);
      expect([file, capture.variables.length, capture.changes, notes]).toEqual([file, +variables, +changes, []]);
    }
  }, 60_000);
});
