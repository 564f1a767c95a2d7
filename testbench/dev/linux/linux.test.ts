import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Bench } from '../../env/bench.js';
import { prepareBoard, runArguments } from './board.js';
import { consoleProblems } from './console-verdict.js';
import { DmaTraffic, MAILBOX, SIGNATURE } from './dma-traffic.js';
import { cpioArchive, MODE } from './initramfs.js';
import { buildKernel, kernelFolder, unmetSettings } from './kernel.js';
import { systemsNamed } from './systems.js';
import { requireTools, sourceFile } from './tools.js';

let folder = '';
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'g2bus-linux-'));
  vi.stubEnv('G2BUS_CACHE', folder);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

describe('the tools', () => {
  it('are all named in one message, with each package once', () => {
    writeFileSync(join(folder, 'flex'), '', { mode: 0o755 });
    writeFileSync(join(folder, 'bc'), '', { mode: 0o644 });
    const archive = join(folder, 'source.tar');
    const needs = [
      ['flex', 'flex'],
      ['bc', 'bc'],
      ['dc', 'bc'],
      [archive, 'source'],
    ];
    expect(() => requireTools(needs, folder)).toThrow(
      `Cannot find bc, dc, ${archive}. On Debian 12, run:\n  sudo apt-get install bc source`,
    );
    expect(() => requireTools(needs.slice(0, 1), folder)).not.toThrow();
  });

  it('are looked for before any build, but only for what the cache lacks', () => {
    vi.stubEnv('PATH', folder);
    expect(() => prepareBoard(() => {}, [['verilator', 'verilator']])).toThrow(
      /install .*bison.*device-tree-compiler verilator$/,
    );
    mkdirSync(kernelFolder(readFileSync(sourceFile('g2.config'), 'utf8')), { recursive: true });
    expect(() => prepareBoard(() => {})).toThrow(/install gcc-powerpc-linux-gnu (libc6\S+ )?device-tree-compiler$/);
  });
});

describe('the kernel', () => {
  const config = 'CONFIG_A=y\n# CONFIG_B is not set\n';

  it('is cached by its settings, and not by comments or line ends', () => {
    expect(kernelFolder(config).startsWith(folder)).toBe(true);
    expect(kernelFolder(`# A remark\r\n${config.replaceAll('\n', '\r\n')}`)).toBe(kernelFolder(config));
    expect(kernelFolder('CONFIG_A=y\n')).not.toBe(kernelFolder(config));
    expect(kernelFolder(config.replace('=y', '=m'))).not.toBe(kernelFolder(config));
  });

  it('must have kept every setting', () => {
    expect(unmetSettings(config, 'CONFIG_A=y\nCONFIG_BB=y\n')).toEqual([]);
    expect(unmetSettings(config, 'CONFIG_AA=y\nCONFIG_B=y\n')).toEqual(['CONFIG_A=y', '# CONFIG_B is not set']);
  });

  it('is not built by two processes at once', () => {
    const tree = `${kernelFolder(config)}.build`;
    mkdirSync(tree, { recursive: true });
    writeFileSync(join(tree, '.builder'), `${process.ppid}`);
    expect(() => buildKernel(config, () => {})).toThrow(`Process ${process.ppid} is already building`);
  });

  it('is not cached after a failure, which shows the end of the log', () => {
    writeFileSync(join(folder, 'tar'), '#!/bin/sh\necho no space left >&2; exit 1', { mode: 0o755 });
    vi.stubEnv('PATH', folder);
    expect(() => buildKernel(config, () => {})).toThrow(/failed in tar.*build\.log ends with:\nno space left/);
    expect(() => readFileSync(kernelFolder(config))).toThrow('ENOENT');
  });
});

it('writes a newc archive, with names and data padded to four bytes', () => {
  const archive = cpioArchive([
    { name: 'init', mode: MODE.program, data: Buffer.from('hello') },
    { name: 'k', mode: MODE.characterDevice, device: [1, 11] },
  ]);
  const header = (fields) => `070701${fields.replace(/\w+ ?/g, (field) => field.trim().padStart(8, '0'))}`;
  expect(archive.toString('latin1')).toBe(
    `${header('1 81ed 0 0 1 0 5 0 0 0 0 5 0')}init\0\0hello\0\0\0` +
      `${header('2 2180 0 0 1 0 0 0 0 1 b 2 0')}k\0` +
      `${header('3 0 0 0 1 0 0 0 0 0 0 b 0')}TRAILER!!!\0\0\0\0`,
  );
});

it('chooses boots by name', () => {
  expect(systemsNamed([]).map(({ name }) => name)).toEqual(['g2', 'g2le', 'bus32', 'busy', 'verilator']);
  expect(systemsNamed(['busy', 'G2']).map(({ name }) => name)).toEqual(['busy', 'g2']);
  expect(() => systemsNamed(['g3'])).toThrow('There is no boot named "g3". Choose from g2, g2le,');
});

it('gives the command for the same boot', () => {
  expect(runArguments({ vmlinux: 'vmlinux', raw: [{ file: 'g2.dtb', address: 0x700000 }] }).join(' ')).toMatch(
    /^run vmlinux --load g2.dtb@0x00700000 --reg MSR=0x0 .*--reg r3=0x700000 .*--uart 0x800003f8 --until init: PASS$/i,
  );
});

describe('the console', () => {
  const good = [
    'started',
    'ok PVR 0x80811014',
    'ok fork',
    'ok paging',
    'ok signals',
    'ok floating point',
    'ok sleep',
    'PASS',
  ]
    .map((text) => `init: ${text}\r\n`)
    .join('');

  it('passes with every check, whatever else the kernel says', () => {
    expect(consoleProblems(`printk: debug console enabled\r\n${good}`, 'G2', false)).toEqual([]);
  });

  it.each([
    ['another core', good, 'G2_LE', false, 'ok PVR 0x80822014'],
    ['no exchange with the DMA master', good, 'G2', true, 'ok DMA'],
    ['a check left out', good.replace('ok sleep', ''), 'G2', false, 'ok sleep'],
    ['no end', good.replace('PASS', ''), 'G2', false, 'init: PASS'],
    ['a failure in a child', `init: FAIL at init.c:9: x\r\n${good}`, 'G2', false, 'init.c:9'],
    ['a warning that the kernel survives', `WARNING: CPU: 0 PID: 1\r\n${good}`, 'G2', false, 'WARNING'],
  ])('fails with %s', (_, output, variant, dma, named) => {
    expect(consoleProblems(output, variant, dma)).toEqual([expect.stringContaining(named)]);
  });
});

it('has a DMA master that finds the mailbox, and inverts data that is modified in the cache', async () => {
  const bench = new Bench({ core: { registers: { HID0: 0xc000 } } });
  const { core } = bench;
  const traffic = new DmaTraffic(bench);
  const [box, shared] = [0x5000, { wimg: 'M' }];
  const awaitByte = async (offset) => {
    for (let tries = 0; tries < 200 && (await core.load(box + offset, 1, shared)) !== 1; tries++)
      await bench.cycles(20);
  };
  for (const [offset, byte] of SIGNATURE.entries()) await core.store(box + offset, 1, byte, shared);
  await core.dcbf(box, shared);
  await awaitByte(MAILBOX.present);
  await core.store(box + MAILBOX.data + 252, 4, 0x12345678, shared);
  await core.store(box + MAILBOX.request, 1, 1, shared);
  await awaitByte(MAILBOX.reply);
  expect(await core.load(box + MAILBOX.data + 252, 4, shared)).toBe(0xedcba987);
  expect(await traffic.stop()).toBeUndefined();
  expect(traffic.pushes).toBeGreaterThanOrEqual(2);
  await bench.finish();
});
