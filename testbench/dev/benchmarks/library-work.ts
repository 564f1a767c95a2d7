// `node library-work.js PACKAGE WORK COUNT`: drives a bench of the package in that folder, as a test would.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Library from '../../index.js';

const [folder, work, count] = process.argv.slice(2) as [string, string, string];
const { Bench, HID0 } = (await import(
  pathToFileURL(join(folder, 'dist', 'bundle', 'index.js')).href
)) as typeof Library;
const bench = new Bench({ core: { registers: { HID0: HID0.DCE } } });
if (work === 'idle') await bench.cycles(Number(count));
else for (let left = Number(count); left > 0; left--) await bench.core.load(0x100, 4);
await bench.finish();
