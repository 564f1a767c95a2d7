import { BUS, BusWires, MASTERS, WORD } from '../../../model/signals/bus-signals.js';

const CONTROLS = Object.values(BUS).filter(({ word }) => word === WORD.control);

/**
 * Every way to flip one control pin in one cycle. A wire that is negated is negated by all its drivers; one that is
 * asserted is asserted once by the rest of the system, and once by each master whose own pin is in the source.
 */
export function* flipsOf(setup, frames) {
  const present = (signal) => setup.signals.has(signal.name);
  const masters = MASTERS.slice(0, setup.masters.length);
  for (let cycle = 0; cycle < frames.length; cycle++) {
    const flip = (stem, master, signals) => {
      const asserts = !frames[cycle].asserted(signals[0]);
      const frame = new BusWires();
      frame.copyFrom(frames[cycle]);
      for (const signal of signals) frame.setAsserted(signal, asserts);
      return { stem, master, cycle, asserts, frames: frames.with(cycle, frame) };
    };
    for (const wire of CONTROLS.filter(present)) {
      const shares = masters.flatMap((own, n) =>
        own[wire.stem] && present(own[wire.stem]) ? [[n, own[wire.stem]]] : [],
      );
      if (frames[cycle].asserted(wire)) {
        yield flip(wire.stem, undefined, [wire, ...shares.map(([, share]) => share)]);
        continue;
      }
      yield flip(wire.stem, undefined, [wire]);
      for (const [n, share] of shares) yield flip(wire.stem, n, [wire, share]);
    }
    for (const [n, own] of masters.entries()) {
      for (const signal of [own.br, own.bg, own.dbg, own.dbwo].filter(present)) yield flip(signal.stem, n, [signal]);
    }
  }
}
