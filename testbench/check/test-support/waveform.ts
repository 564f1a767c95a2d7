import { TT } from '../../../model/protocol/transfer-type.js';
import { BUS, BUS_SIGNALS, BusWires } from '../../../model/signals/bus-signals.js';
import { play } from './play.js';

/**
 * Frames from rows such as `ts  .L...`, one character a cycle. On a control pin `L` is asserted, `.` negated and `x`
 * unknown. On the row `addr`, a letter puts up the transfer of that name; on `data`, a hex digit fills DH and DL.
 */
export function waveform(text, transfers = {}) {
  const rows = text
    .trim()
    .split('\n')
    .map((row) => row.trim().split(/\s+/));
  const frames = Array.from({ length: Math.max(...rows.map(([, wave]) => wave.length)) }, () => new BusWires());
  const signals = new Set(['hreset_n', 'ts_n', 'aack_n', 'artry_n', 'ta_n', 'drtry_n', 'tea_n']);
  const put = (frame, signal, value) => {
    signals.add(signal.name);
    if (value === 'x') frame.set(signal, -1, -1);
    else frame.set(signal, value);
  };
  for (const [name, wave] of rows) {
    [...wave].forEach((symbol, cycle) => {
      const frame = frames[cycle];
      if (name !== 'addr' && name !== 'data')
        put(frame, BUS_SIGNALS.get(`${name}_n`), { L: 0, '.': 1, x: 'x' }[symbol]);
      if (symbol === '.') return;
      if (name === 'data')
        for (const half of [BUS.dh, BUS.dl])
          put(frame, half, symbol === 'x' ? 'x' : 0x11111111 * Number(`0x${symbol}`));
      if (name !== 'addr') return;
      const [type, address, size = 8] = transfers[symbol];
      put(frame, BUS.a, address);
      put(frame, BUS.tt, TT[type]);
      put(frame, BUS.tsiz, size === 32 ? 2 : size & 7);
      put(frame, BUS.tbst_n, size === 32 ? 0 : 1);
    });
  }
  return { frames, signals };
}

export const TRANSFERS = {
  R: ['read', 0x100],
  W: ['write-with-flush', 0x100],
  B: ['rwitm', 0x100, 32],
  E: ['ecowx', 0x100, 4],
  S: ['sync', 0],
};

/** The setup of a source that has just the rows of a waveform, and as many masters as they name. */
export function setupOf(signals, overrides = {}) {
  const count = [...signals].some((name) => name.includes('1')) ? 2 : 1;
  const masters = Array.from({ length: count }, (_, n) => ({ name: `cpu${n}`, profile: '60x', pins: new Set() }));
  return { mode: { bus: 64, drtry: true }, masters, signals, hiddenMasters: false, partial: false, ...overrides };
}

export function checkWaveform(text, { setup = {}, transfers = {}, ...options } = {}) {
  const { frames, signals } = waveform(text, { ...TRANSFERS, ...transfers });
  return play(setupOf(signals, setup), frames, options);
}
