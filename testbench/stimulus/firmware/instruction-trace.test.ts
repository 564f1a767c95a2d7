import { expect, it } from 'vitest';
import { Uart16550 } from '../../agents/devices/uart16550.js';
import { Bench } from '../../env/bench.js';
import { loadFirmware } from './firmware.js';
import { EXIT, HELLO, UART } from './test-support/programs.js';

it('tells a listener of every instruction, until it is removed', async () => {
  const bench = new Bench({ devices: [new Uart16550({ base: UART })] });
  const firmware = await loadFirmware(bench, HELLO, { exit: EXIT });
  const heard = [];
  const stop = firmware.onInstruction((instruction) => heard.push(instruction));
  await firmware.runTo('main');
  const count = firmware.instructions;
  stop();
  await firmware.runToExit();
  await bench.finish();
  expect(heard.length).toBe(count);
  expect(heard[0]).toMatchObject({
    core: 0,
    address: firmware.addressOf('_start'),
    word: 0x7c8000a6,
    text: 'mfmsr r4',
    symbol: '_start',
  });
  expect(heard.at(-1).text).toBe(`bl ${firmware.addressOf('main').toString(16)} <main>`);
});
