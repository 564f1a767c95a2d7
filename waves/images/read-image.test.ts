import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { InputError } from '../files/input-error.js';
import { lacksTool } from '../test-support/environment.js';
import { checkNoOverlap } from './image.js';
import { isImage, readImage } from './read-image.js';

const folder = mkdtempSync(join(tmpdir(), 'g2bus-images-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
const layout = ({ segments }) => segments.map(({ address, data }) => [address, Buffer.from(data).toString('hex')]);

const S_RECORDS = [
  'S00600004844521B',
  'S309FFF00100386000016D',
  'S309FFF0010448000000BA',
  'S5030002FA',
  'S705FFF001000A',
];
const INTEL_HEX = [
  ':02000004FFF00B',
  ':040100003860000162',
  ':0401040048000000AF',
  ':04000005FFF0010007',
  ':00000001FF',
];

describe.each([
  ['S-records', S_RECORDS],
  ['Intel HEX', INTEL_HEX],
])('%s', (_, lines) => {
  it.each([
    ['plain', `${lines.join('\n')}\n`],
    ['from Windows', `\ufeff${lines.join('\r\n')}\r\n\x1a`],
    ['in UTF-16', Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le')],
    ['in lower case, with blank lines and a comment', `# boot\n\n${lines.join(' \n\n').toLowerCase()}`],
  ])('read the same %s', (_, content) => {
    const image = readImage(saved('boot.txt', content));
    expect([layout(image), image.entry]).toEqual([[[0xfff00100, '3860000148000000']], 0xfff00100]);
  });

  it('are refused when cut at any byte', () => {
    const text = lines.join('\n');
    for (let length = 0; length < text.length; length++) {
      expect(() => readImage(saved('cut', text.slice(0, length)))).toThrow(InputError);
    }
  });

  it('are refused at the line of a wrong digit', () => {
    const path = saved('bad', lines.join('\n').replace('3860', '3861'));
    expect(() => readImage(path)).toThrow(/bad: line 2: its checksum is wrong/);
  });

  it('may not give a byte twice', () => {
    const doubled = [...lines.slice(0, 2), ...lines.slice(1)].filter((line) => !line.startsWith('S5'));
    expect(() => readImage(saved('twice', doubled.join('\n')))).toThrow('overlap from 0xfff00100 to 0xfff00103');
  });
});

describe('a raw image', () => {
  const path = () => saved('boot.bin', Buffer.from([0x48, 0, 0, 0]));

  it('needs an address', () => {
    expect(isImage(path())).toBe(false);
    expect(() => readImage(path())).toThrow(/A raw image needs an address/);
    expect(layout(readImage(path(), 0xfffffffc))).toEqual([[0xfffffffc, '48000000']]);
  });

  it('may not pass the end of memory, or another image', () => {
    expect(() => readImage(path(), 0xfffffffd)).toThrow('run past the end');
    checkNoOverlap([readImage(path(), 0), readImage(path(), 4)]);
    expect(() => checkNoOverlap([readImage(path(), 0), readImage(path(), 3)])).toThrow(
      /boot.bin and .*boot.bin overlap/,
    );
  });
});

describe.skipIf(lacksTool('powerpc-linux-gnu-gcc'))('ELF', () => {
  const tool = (name, ...args) => execFileSync(`powerpc-linux-gnu-${name}`, args, { cwd: folder, stdio: 'pipe' });
  const at = (name) => join(folder, name);
  beforeAll(() => {
    saved(
      'a.s',
      '.globl _start\n_start: li 3,1\n.type f,@function\nf: nop; blr\n.size f,8\n.data\nv: .long 0x01020304\n.bss\nz: .space 8\n',
    );
    saved(
      'rom.ld',
      'SECTIONS { .text 0xc0000100 : AT(0xfff00100) { *(.text) } .data 0x1000 : AT(0xfff00200) { *(.data) } .bss : { *(.bss) } }',
    );
    tool('as', 'a.s', '-o', 'a.o');
    tool('as', '-mlittle', 'a.s', '-o', 'le.o');
    tool('ld', '-Ttext=0x100', '-Tdata=0x20000', 'a.o', '-o', 'ram.elf');
    tool('ld', '-EL', '-Ttext=0x100', '-Tdata=0x20000', 'le.o', '-o', 'le.elf');
    tool('ld', '-T', 'rom.ld', 'a.o', '-o', 'rom.elf');
  });

  it('gives its sections without the padding of headers, with zeros for .bss', () => {
    const image = readImage(at('ram.elf'));
    expect(layout(image)).toEqual([
      [0x100, '38600001600000004e800020'],
      [0x20000, '010203040000000000000000'],
    ]);
    expect([image.entry, image.littleEndian, readImage(at('le.elf')).littleEndian]).toEqual([0x100, false, true]);
  });

  it('names addresses', () => {
    const { symbols } = readImage(at('le.elf'));
    expect([0x100, 0x108, 0x10c, 0x20002].map((address) => symbols.describe(address))).toEqual([
      '_start',
      'f+0x4',
      undefined,
      'v+0x2',
    ]);
    expect([symbols.addressOf('f'), symbols.addressOf('g')]).toEqual([0x104, undefined]);
  });

  it.each(['srec', 'ihex'])('goes to its physical addresses, as its %s does', (format) => {
    tool('objcopy', '-O', format, 'rom.elf', 'rom.out');
    expect(layout(readImage(at('rom.elf')))).toEqual(layout(readImage(at('rom.out'))));
    expect(readImage(at('rom.elf')).entry).toBe(0xfff00100);
  });

  it('is refused when cut', () => {
    const bytes = readFileSync(at('ram.elf'));
    for (const length of [4, 51, 60, 0x104, bytes.length >> 1, bytes.length - 1]) {
      expect(() => readImage(saved('cut.elf', bytes.subarray(0, length)))).toThrow('cut short');
    }
  });

  it('is refused if it is not linked, or for another machine', () => {
    const arm = readFileSync(at('ram.elf')).fill(40, 19, 20);
    expect(() => readImage(at('a.o'))).toThrow('it is an object file');
    expect(() => readImage(saved('arm.elf', arm))).toThrow('built for ARM');
  });
});
