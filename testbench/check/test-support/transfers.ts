import { dataParity, wordParity } from '../../../model/protocol/parity.js';
import { TT } from '../../../model/protocol/transfer-type.js';
import { BUS, BusWires, MASTERS } from '../../../model/signals/bus-signals.js';
import { play } from './play.js';
import { setupFor } from './traffic.js';

const MODE = { bus: 64, drtry: true } as const;
/** Cycles from one transfer's grant to the next one's. */
export const SLOT = 10;

/**
 * Frames of transfers that run one after another, each with TS in cycle 1 of its slot and its first TA in cycle 5.
 * `ap` and `dp` are false to float; `dp` may be a list, by beat. A transfer `'reset'` is a hard reset.
 */
export function transferFrames(transfers) {
  return transfers.flatMap((transfer) => {
    const frames = Array.from({ length: SLOT }, () => new BusWires());
    const assert = (signal, ...cycles) => {
      for (const cycle of cycles) frames[cycle].set(signal, 0);
    };
    if (transfer === 'reset') {
      assert(BUS.hreset_n, 1, 2, 3);
      return frames;
    }
    const { by, type, address = 0x1000, size = 32, global = true, ci = false, tc = 0, retried, ap, dp } = transfer;
    const own = MASTERS[by];
    assert(own.bg, 0);
    for (const signal of [BUS.ts_n, own.ts]) assert(signal, 1);
    for (const signal of [BUS.abb_n, own.abb]) assert(signal, 1, 2);
    assert(BUS.aack_n, 2);
    for (const frame of frames.slice(1, 3)) {
      frame.set(BUS.a, address);
      if (ap !== false) frame.set(BUS.ap, wordParity(address));
      frame.set(BUS.tt, TT[type]);
      frame.set(BUS.tsiz, size === 32 ? 2 : size & 7);
      frame.set(BUS.tbst_n, size === 32 ? 0 : 1);
      frame.set(BUS.gbl_n, global ? 0 : 1);
      frame.set(BUS.ci_n, ci ? 0 : 1);
      frame.set(BUS.tc, tc);
    }
    if (retried) assert(BUS.artry_n, 3);
    if (retried?.pusher !== undefined) {
      assert(MASTERS[retried.pusher].artry, 3);
      assert(MASTERS[retried.pusher].br, 4);
    }
    if (retried || size === 0) return frames;
    assert(own.dbg, 4);
    for (const [beat, frame] of frames.slice(5, size === 32 ? 9 : 6).entries()) {
      for (const signal of [BUS.dbb_n, own.dbb, BUS.ta_n]) frame.set(signal, 0);
      for (const half of [BUS.dh, BUS.dl]) frame.set(half, 0x01020304);
      if ((Array.isArray(dp) ? dp[beat] : dp) !== false) frame.set(BUS.dp, dataParity(0x01020304, 0x01020304));
    }
    return frames;
  });
}

/** Checks transfers as a trace of a G2 and another master, unless `setup` says otherwise. */
export function checkTransfers(transfers, { profiles = ['g2', '60x'], setup = {}, ...options } = {}) {
  const whole = { ...setupFor(MODE, profiles), partial: true, startsIdle: true, ...setup };
  return play(whole, transferFrames(transfers), { grades: { 'hreset-short': 'off' }, ...options });
}
