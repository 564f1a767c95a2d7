import { afterEach, describe, expect, it, vi } from 'vitest';
import { AddressBus } from '../../../model/bus/address-bus.js';
import { DataBus } from '../../../model/bus/data-bus.js';
import { DBB, DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import { explore, exploreMode } from './explorer.js';
import { LegalSystem } from './legal-system.js';
import { pairsFor } from './pairs.js';
import { describeMove, MOVE, SystemState } from './system-state.js';
import { PROMPT, SLOW } from './test-support/limits.js';

const WIDE = { bus: 64, drtry: true };
const pairOf = (mode, ...names) => pairsFor(mode).find((pair) => pair.every(({ name }, n) => name === names[n]));

it('the core copes with every answer of a system that puts nothing off', () => {
  expect(exploreMode(WIDE, PROMPT).pairs).toBe(25);
});

describe('the explored system', () => {
  /** Plays moves from the TS of a burst read, and gives the moves that may follow, less their grants. */
  function movesAfter(mode, played) {
    const system = new LegalSystem(mode, pairOf(mode, 'burst read', 'address-only'), SLOW);
    let state = new SystemState();
    system.start(state);
    for (const move of played) state = system.after(state, move);
    return [...new Set(system.moves(state).map((move) => describeMove(move & ~(MOVE.bg | MOVE.dbg | MOVE.dbwo))))];
  }
  const { dbg, ta, badData } = MOVE;

  it('has nothing but grants for the cycle of TS', () => {
    expect(movesAfter(WIDE, [])).toEqual(['-']);
  });

  it('may acknowledge, offer, fail or wait in the next', () => {
    const data = ['TA', 'TEA', 'TA TEA', 'TA (bad data)'];
    expect(movesAfter(WIDE, [dbg]).toSorted()).toEqual(
      ['-', 'AACK', ...data, ...data.map((move) => `AACK ${move}`)].toSorted(),
    );
  });

  it('follows bad data with DRTRY', () => {
    expect(movesAfter(WIDE, [dbg, ta | badData]).filter((move) => !move.includes('DRTRY'))).toEqual([]);
  });

  it.each([
    [64, true, [ta], true],
    [64, true, [ta, 0], false],
    [64, false, [0], true],
    [64, false, [ta], false],
    [32, true, [ta, 0, ta], true],
    [32, true, [ta, ta, 0], false],
    [32, false, [ta, 0], true],
    [32, false, [ta, ta], false],
  ])('with %s bits, drtry %s and the moves %j, may retry: %s', (bus, drtry, played, may) => {
    expect(movesAfter({ bus, drtry }, [dbg, ...played]).some((move) => move.includes('ARTRY'))).toBe(may);
  });
});

describe('the exploration finds a core that', () => {
  afterEach(() => vi.restoreAllMocks());

  /** Changes the arguments of one of the model's methods. */
  function bend(owner, method, change) {
    const original = owner.prototype[method];
    vi.spyOn(owner.prototype, method).mockImplementation(function (...args) {
      return original.apply(this, change.apply(this, args));
    });
  }
  const hearing = (change) => () => bend(DataBus, 'clock', (control, ...rest) => [change(control), ...rest]);

  it.each([
    ['ignores DRTRY', hearing((control) => control & ~DRTRY), /DBB is|too soon/],
    [
      'lets TA outrank TEA',
      hearing((control) => (control & TA ? control & ~TEA : control)),
      /not reported|DBB is|too soon|hides/,
    ],
    [
      'misses TEA after the last TA',
      hearing((control) => (control & DBB ? control : control & ~TEA)),
      /hides|not reported/,
    ],
    [
      'ignores DBWO',
      () => bend(DataBus, 'clock', (control, dbg, _, retried) => [control, dbg, false, retried]),
      /write data/,
    ],
    [
      'goes on with retried data',
      () => bend(DataBus, 'clock', (control, dbg, dbwo) => [control, dbg, dbwo]),
      /DBB is asserted/,
    ],
    [
      'starts without BG',
      () => bend(AddressBus, 'arbitrate', (control, _, ...rest) => [control, true, ...rest]),
      /without a qualified grant/,
    ],
    [
      'never takes BG',
      () => bend(AddressBus, 'arbitrate', (control, _, ...rest) => [control, false, ...rest]),
      /hangs/,
    ],
    ['files read beats in the wrong place', () => vi.spyOn(DataBus.prototype, 'word').mockReturnValue(4), /wrong data/],
  ])('%s', (_, spoil, complaint) => {
    spoil();
    expect(() => explore(WIDE, pairOf(WIDE, 'burst read', 'single write'), SLOW)).toThrow(complaint);
  });
});
