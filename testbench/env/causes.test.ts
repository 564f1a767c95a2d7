import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { Uart16550 } from '../agents/devices/uart16550.js';
import { loadFirmware } from '../stimulus/firmware/firmware.js';
import { EXIT, HELLO, UART } from '../stimulus/firmware/test-support/programs.js';
import { BUSY_ARBITER, BUSY_MEMORY } from '../stimulus/random/options.js';
import { Bench } from './bench.js';

const CODE = 0x2000;
const DCE = 0x4000;
const [LWZ, STW, BRANCH_TO_SELF] = [32 << 26, 36 << 26, 18 << 26];

/** Instruction n accesses line n & 1 of page n >> 1, so an address tells its instruction. Two of three are stores. */
const COUNT = 16;
const addressOf = (n: number) => (n >> 1) * 0x1000 + (n & 1) * 32 + 0x400;
const isStore = (n: number) => n % 3 !== 2;

async function run(HID0: number) {
  const bench = new Bench({
    memory: { chances: { ...BUSY_MEMORY, tea: 0 } },
    arbiter: { chances: BUSY_ARBITER },
  });
  const words = Array.from({ length: COUNT }, (_, n) => (isStore(n) ? STW : LWZ) | (3 << 21) | addressOf(n));
  const image = Buffer.alloc(4 * COUNT + 4);
  for (const [n, word] of [...words, BRANCH_TO_SELF].entries()) image.writeInt32BE(word, 4 * n);
  const file = join(scratchFolder(), 'program.bin');
  writeFileSync(file, image);
  await loadFirmware(bench, { file, address: CODE }, { registers: { PC: CODE, HID0 } });
  await bench.cycles(1500);
  const data = bench.transactions.filter(({ cause }) => cause?.instruction !== null);
  return { bench, data, numberOf: ({ cause }: (typeof data)[number]) => (cause!.address - CODE) / 4 };
}

test.each([0, DCE])('each access has its own instruction, through queues and retries, with HID0 %i', async (HID0) => {
  const { bench, data, numberOf } = await run(HID0);
  const own = data.filter(({ type }) => type.name !== 'write-with-kill');
  expect(own.filter(({ outcome }) => outcome === 'ok')).toHaveLength(COUNT);
  expect(bench.transactions.some(({ outcome }) => outcome === 'retried')).toBe(true);
  for (const each of own) {
    const n = numberOf(each);
    expect([each.address, each.cause!.instruction!.slice(0, 3)]).toEqual([addressOf(n), isStore(n) ? 'stw' : 'lwz']);
  }
  for (const { address, cause } of bench.transactions)
    if (cause!.instruction === null) expect(cause!.address & ~7).toBe(address);
  await bench.finish();
});

test('a cast-out belongs to the miss that forces it, and a push to nobody', async () => {
  const { bench, data, numberOf } = await run(DCE);
  // Each of the two sets has four ways, so instruction n evicts the line of instruction n - 8.
  const castOuts = data.filter(({ type, outcome }) => type.name === 'write-with-kill' && outcome === 'ok');
  expect(castOuts.map(numberOf)).toEqual([8, 9, 11, 12, 14, 15]);
  for (const each of castOuts) expect(each.address).toBe(addressOf(numberOf(each) - 8));
  await bench.dma.transact({ type: 'read', address: addressOf(15), size: 4, global: true });
  const pushes = bench.transactions.filter(({ push }) => push);
  expect(pushes.length).toBeGreaterThan(0);
  expect(pushes.filter(({ cause }) => cause)).toEqual([]);
  await bench.finish();
});

test('a violation names the instruction and the function of its transaction', async () => {
  const bench = new Bench({ devices: [new Uart16550({ base: UART })] });
  const firmware = await loadFirmware(bench, HELLO, { exit: EXIT });
  await firmware.runUntil('He');
  bench.inject('aack-too-long');
  await firmware.runUntil('G2');
  const { message, cause } = (await bench.end()).violations[0]!;
  const named = bench.transactions.find(({ id }) => message.includes(`transaction ${id} (`))!;
  expect(cause).toEqual(named.cause);
  expect(message).toContain(` in ${firmware.symbolAt(cause!.address)})`);
});
