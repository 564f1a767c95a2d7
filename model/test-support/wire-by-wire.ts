import { G2Core, HID0, type LineState } from '../../testbench/index.js';
import { LINE } from './rig.js';

export function ticks(core: G2Core, count: number): void {
  for (let cycle = 0; cycle < count; cycle++) core.tick();
}

/** Plays a system that grants and acknowledges at once, for one burst read of zeros. */
function serveFill(core: G2Core): void {
  const { core_bg, core_dbg, core_aack, core_ta, core_dh_in, core_dl_in, core_ts_out, core_dbb_out } = core.pins;
  core_dh_in.set(0);
  core_dl_in.set(0);
  for (let cycle = 0; cycle < 16; cycle++) {
    const started = core_ts_out.asserted;
    core_bg.assert(cycle < 8);
    core_dbg.assert(cycle < 8);
    core.tick();
    core_aack.assert(started);
    core_ta.assert(core_dbb_out.asserted);
  }
}

/** A bare core that holds lines in a state; `reserved` is exclusive, after a lwarx. */
export async function idleCore(state: LineState | 'reserved', addresses = [LINE]): Promise<G2Core> {
  const core = new G2Core({ registers: { HID0: HID0.DCE } });
  for (const address of state === 'I' ? [] : addresses) {
    const done =
      state === 'M' ? core.store(address, 4, 1) : state === 'E' ? core.load(address, 4) : core.lwarx(address);
    serveFill(core);
    await done;
  }
  return core;
}

interface Snoop {
  readonly tt: string;
  readonly address: number;
  readonly gbl: boolean;
  readonly tbst: boolean;
  readonly retriedByAnother?: boolean;
}

/** Another master's shortest address tenure, in any form. The core gets no grant. */
export function snoop(core: G2Core, { tt, address, gbl, tbst, retriedByAnother = false }: Snoop) {
  const { pins } = core;
  pins.core_tt_in.set(tt);
  pins.core_a_in.set(address);
  pins.core_gbl_in.assert(gbl);
  pins.core_tbst_in.assert(tbst);
  pins.core_abb_in.assert();
  pins.core_ts_in.assert();
  core.tick();
  pins.core_ts_in.negate();
  pins.core_aack.assert();
  core.tick();
  const artry = pins.core_artry_out.asserted;
  pins.core_aack.negate();
  pins.core_abb_in.negate();
  pins.core_artry_in.assert(artry || retriedByAnother);
  core.tick();
  const requestsInWindow = pins.core_br.asserted;
  pins.core_artry_in.negate();
  ticks(core, 4);
  return { artry, requestsInWindow };
}
