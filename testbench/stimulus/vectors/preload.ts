import type { G2Core } from '../../../model/core.js';
import { hexBytes } from '../../../model/protocol/hex.js';
import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { dataParity } from '../../../model/protocol/parity.js';
import { HID0 } from '../../../model/registers.js';
import type { Vector } from '../../../vectors/vector.js';
import { execute } from '../executor.js';
import type { MasterStep } from '../step-values.js';
import { readBytes } from './operations.js';

/** Far more than the fill of one line and four stores take. */
const CYCLES_FOR_A_LINE = 60;

/** Plays a system that parks both grants on the core and at once answers every read with zeros, then releases the bus. */
function serveZeros(core: G2Core, cycles: number): void {
  const { pins } = core;
  pins.core_dh_in.set(0);
  pins.core_dl_in.set(0);
  pins.core_dp_in.set(dataParity(0, 0));
  for (let left = cycles, started = false; left >= 0; left--) {
    pins.core_bg.assert(left > 0);
    pins.core_dbg.assert(left > 0);
    pins.core_aack.assert(started);
    pins.core_ta.assert(pins.core_dbb_out.asserted);
    started = pins.core_ts_out.asserted;
    core.tick();
  }
  for (const pin of [pins.core_dh_in, pins.core_dl_in, pins.core_dp_in]) pin.release();
}

/** Brings the vector's lines into the data cache as a program would, before the diagram's first cycle. */
export function preloadLines(core: G2Core, vector: Vector): void {
  const lines = vector.core!.lines;
  const pathOf = (index: number, ...rest: string[]): PropertyKey[] => ['g2bus', 'core', 'lines', index, ...rest];
  for (const [index, { address, state, data }] of lines.entries()) {
    if (data !== undefined && state !== 'M')
      throw vector.refuse(pathOf(index, 'data'), 'only a line in state M takes data');
    if (state === 'I') continue;
    if ((core.register('HID0') & (HID0.DCE | HID0.DLOCK)) !== HID0.DCE) {
      throw vector.refuse(pathOf(index), "the data cache is off or locked; give registers: { HID0: ['DCE'] }");
    }
    const bytes = readBytes(vector, data ?? 0, LINE_BYTES, pathOf(index, 'data'));
    const steps: MasterStep[] = [{ op: 'load', address: lineBase(address), size: 8 }];
    for (let at = 0; state === 'M' && at < LINE_BYTES; at += 8) {
      // In true little-endian mode a store reverses its operand.
      const operand = bytes.slice(at, at + 8);
      const value = `0x${hexBytes(vector.core!.tle ? operand.reverse() : operand)}`;
      steps.push({ op: 'store', address: lineBase(address) + at, size: 8, value });
    }
    // Whatever goes wrong shows below, as a line in the wrong state.
    for (const step of steps) execute(core, step, () => {});
    serveZeros(core, CYCLES_FOR_A_LINE);
  }
  const lost = lines.findIndex(({ address, state }) => core.lineState(address) !== state);
  if (lost >= 0) throw vector.refuse(pathOf(lost), 'the cache cannot hold this line in this state beside the others');
}
