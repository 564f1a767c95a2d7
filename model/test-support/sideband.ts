import { type Bench, type CoreEvents, HID0 } from '../../testbench/index.js';
import { benchWith } from './rig.js';

export const HIGH = 0xfff00000;
export type Request = 'core_int' | 'core_cint' | 'core_smi' | 'core_mcp' | 'core_sreset';

/** A bench in which the test plays the handlers. */
export function manual(msr: number, hid0: number = HID0.EMCP, more = {}): Bench {
  return benchWith({ handlers: 'manual', registers: { MSR: msr, HID0: hid0 }, ...more });
}

/** A list that grows with each such event of the first core. */
export function eventsOf<Name extends keyof CoreEvents>(bench: Bench, name: Name): CoreEvents[Name][] {
  const events: CoreEvents[Name][] = [];
  bench.core.on(name, (event) => events.push(event));
  return events;
}

/** Asserts a pin for long enough to be taken, then waits for what follows. */
export async function pulse(bench: Bench, pin: Request, cycles = 8): Promise<void> {
  bench.core.pins[pin].assert();
  await bench.cycles(cycles);
  bench.core.pins[pin].negate();
  await bench.cycles(30);
}

/** A kill block with wrong address parity, which the test drives itself. */
export async function snoopWithBadParity(bench: Bench): Promise<void> {
  const { drive } = bench;
  const wires = { a: 0x7000, ap: 0, tt: 0b01100, tsiz: 0, tbst_n: 1, gbl_n: 0, ts_n: 0, abb_n: 0 };
  for (const [name, value] of Object.entries(wires)) drive[name].set(value);
  await bench.cycles(1);
  drive.ts_n.negate();
  await bench.until(() => bench.bus.aack_n.asserted);
  for (const name of Object.keys(wires)) drive[name].release();
}
