import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { readFileLists } from './file-list.js';
import { rtlSettings } from './options.js';
import { writeTree } from './test-support/designs.js';

const empty = (...names: string[]) => Object.fromEntries(names.map((name) => [name, '']));
const SOURCES = empty('rtl/a.v', 'rtl/b.sv', 'rtl/my file.v', 'inc/x.vh', 'inc2/y.vh', 'lib/cell.v', 'ip/c.v');

function read(list: string | Uint8Array, more = {}) {
  const root = writeTree({ ...SOURCES, ...more, 'sim/top.f': list });
  vi.stubEnv('IP_ROOT', join(root, 'ip'));
  onTestFinished(() => void vi.unstubAllEnvs());
  const { files, includes, defines, libraries } = readFileLists([join(root, 'sim/top.f')]);
  const short = (paths: string[]) => paths.map((path) => relative(root, path));
  const { extensions } = libraries;
  return {
    files: short(files),
    includes: short(includes),
    defines,
    extensions,
    libraries: short([...libraries.folders, ...libraries.files]),
  };
}

const LIST = String.raw`// The design
# as a script wrote it
-sv -timescale=1ns/1ps --top-module soc -Wno-fatal
+incdir+../inc+../inc2+ -I../lib -I ../ip
+define+FAST+WIDTH=8'h20+SUM="a+b" -DNAME=\"boot.hex\" -D QUOTED='"x"'
/* ../rtl/old.v
   ../rtl/older.v */
../rtl/a.v// the first
..\rtl\b.sv \
  "../rtl/my file.v"   # the last
-y ../lib +libext+.v+.vlib -v $IP_ROOT//c.v
`;

it.each([
  ['as typed', LIST],
  ['with a byte-order mark and Windows line ends', `\ufeff${LIST.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\ufeff${LIST}`, 'utf16le')],
])('reads a list %s', (_, list) => {
  expect(read(list)).toEqual({
    files: ['rtl/a.v', 'rtl/b.sv', 'rtl/my file.v'],
    includes: ['inc', 'inc2', 'lib', 'ip'],
    defines: { FAST: '1', WIDTH: "8'h20", SUM: '"a+b"', NAME: '"boot.hex"', QUOTED: '"x"' },
    libraries: ['lib', 'ip/c.v'],
    extensions: ['.v', '.vlib'],
  });
});

it('follows nested lists in order, whether their paths count from themselves or from the first list', () => {
  const nested = { 'ip/own.f': 'c.v', 'ip/deep/outer.f': '../rtl/b.sv' };
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is a list's variable
  const { files } = read('-F ${IP_ROOT}/own.f\n../rtl/a.v\n-f $(IP_ROOT)/deep/outer.f\n../lib/*.v', nested);
  expect(files).toEqual(['ip/c.v', 'rtl/a.v', 'rtl/b.sv', 'lib/cell.v']);
});

it('takes a path from the current folder, if it is not beside the list', () => {
  const root = writeTree({ 'top.f': 'testbench/examples/g2_sram.v' });
  expect(readFileLists([join(root, 'top.f')]).files).toEqual(['testbench/examples/g2_sram.v']);
});

it('leaves a linked folder by its real parent', () => {
  const root = writeTree({ 'real/sim/top.f': '../a.v', 'real/a.v': '', 'a.v': '' });
  symlinkSync(join(root, 'real/sim'), join(root, 'link'));
  expect(readFileLists([join(root, 'link/top.f')]).files).toEqual([`${root}/link/../a.v`]);
});

it.each([
  ['\n\n../rtl/gone.v', /top\.f:3: there is no file \.\.\/rtl\/gone\.v, beside the list or/],
  ['/* a\nb */ +incdir+../rtl/a.v', /top\.f:2: .*a\.v is not a folder/],
  ['$NO_SUCH_ROOT/a.v', /top\.f:1: the environment variable NO_SUCH_ROOT is not set/],
  ['-f ../sim/top.f', /top\.f:1: the list .* includes itself/],
  ['-y', /top\.f:1: -y needs a value/],
  ['+define+1X', /top\.f:1: cannot define 1X/],
  ['-pvalue+top.W=3', /top\.f:1: -pvalue\+top\.W=3 is no option.*--sim-arg/],
  ['-timescale 1ps/1ps', /top\.f:1: the time unit is 1 ns/],
])('refuses %j', (list, message) => {
  expect(() => read(list)).toThrow(message);
});

it('puts listed files first and each file once, and lets a given macro win', () => {
  const root = writeTree({ ...SOURCES, 'top.f': 'rtl/b.sv rtl/../rtl/b.sv +define+A=1+B=1', 'none.f': '// nothing' });
  const files = [join(root, 'rtl/a.v'), join(root, 'rtl/b.sv')];
  const { design } = rtlSettings({ files, fileLists: [join(root, 'top.f')], top: 't', defines: { A: 2 } });
  expect(design).toMatchObject({ files: files.toReversed(), defines: { A: '2', B: '1' } });
  expect(() => rtlSettings({ files: [], fileLists: [join(root, 'none.f')], top: 't' })).toThrow(/no source file in/);
});
