import {
  type Bench,
  type BenchCore,
  G2Core,
  HID0,
  JtagDriver,
  MSR,
  PINS,
  type PinInfo,
  type Wire,
} from '../../testbench/index.js';
import { benchWith, CACHES_ON, LINE, SET_STRIDE, settle, UNCACHED } from './rig.js';
import { pulse, snoopWithBadParity } from './sideband.js';

type Program = (core: BenchCore) => Promise<unknown>[];
type Run = (program: Program) => Promise<unknown>;

/** One run of a core in a bench, cycle by cycle. */
export interface Recording {
  readonly inputs: (number | string)[][];
  readonly outputs: string[];
  readonly programs: Map<number, Program>;
}

const INPUTS = PINS.filter(({ direction }) => direction === 'in');
const OUTPUTS = PINS.filter(({ direction }) => direction === 'out');
const CHECKS = HID0.EMCP | HID0.EBA | HID0.EBD;
const AWAKE = MSR.ME | MSR.EE | MSR.CE | MSR.IP;
const OPTIONS = {
  // At 3:1, half the core clock is high before every other edge.
  pllCfg: 0x08,
  handlers: 'return',
  breakpointExceptions: false,
  registers: { MSR: AWAKE & ~MSR.IP, HID0: CACHES_ON | CHECKS },
} as const;

const levelOf = (wire: Wire): number | string => (wire.value === 'x' ? wire.bits : wire.value);
const outputsOf = (core: BenchCore): string => OUTPUTS.map(({ name }) => levelOf(core.pins[name])).join(' ');

async function tourTheBus(bench: Bench, run: Run): Promise<void> {
  await run((core) => [
    core.mfspr('SVR'),
    core.mfspr('HID1'),
    core.mfspr('MSR'),
    core.lwarx(LINE),
    core.stwcx(LINE, 1),
  ]);
  await bench.dma.read(LINE, 4);
  await run((core) => [core.store(LINE, 4, 2)]);
  bench.arbiter.next({ envelop: true });
  await Promise.all([run((core) => [core.load(0x8020, 8)]), bench.cycles(5).then(() => bench.dma.read(LINE, 4))]);
  await run((core) => [0, 1, 2, 3].map((way) => core.load(LINE + way * SET_STRIDE, 4)));
  await run((core) => [0n, 2n ** 64n - 1n, 0x0101010101010101n].map((value) => core.store(0, 8, value, UNCACHED)));
  await run((core) => [
    core.store(0xffffffff, 1, 0, { wimg: 'W' }),
    core.load(0x01010101, 3, UNCACHED),
    core.dcbt(0x9040),
    core.dcbz(0xa060),
  ]);
  for (const response of [{ artry: true }, { drtry: 1 }, { badParityBeat: 0 }, { tea: true }]) {
    bench.memory.next(response);
    await run((core) => [core.load(0, 8, UNCACHED)]);
  }
  await snoopWithBadParity(bench);
  await bench.cycles(10);
}

async function tourTheSideband(bench: Bench, run: Run): Promise<void> {
  const { pins } = bench.core;
  const jtag = new JtagDriver(bench.core, bench);
  for (const pin of ['core_mcp', 'core_sreset'] as const) {
    await pulse(bench, pin);
    await settle(bench);
  }
  await run((core) => [
    ...(['IABR', 'IABR2', 'DABR', 'DABR2'] as const).map((name) => core.mtspr(name, LINE | 2)),
    core.fetch(LINE),
    core.store(LINE, 4, 0),
  ]);
  await run((core) => [
    core.tlbsync(),
    core.mfspr('TBL'),
    core.mtspr('HID0', HID0.NAP | HID0.SBCLK),
    core.mtmsr(AWAKE | MSR.POW),
  ]);
  pins.core_qack.assert();
  await jtag.reset();
  await jtag.instruction(0xfe);
  await pulse(bench, 'core_int');
  pins.core_ckstp_in.assert();
  await bench.cycles(6);
  pins.core_ckstp_in.negate();
}

export async function recordTour(): Promise<Recording> {
  const bench = benchWith(OPTIONS, { resetCycles: 0, grades: { 'data-parity': 'off', 'ts-without-grant': 'off' } });
  const { core } = bench;
  const recording: Recording = { inputs: [], outputs: [], programs: new Map() };
  const tick = core.tick.bind(core);
  core.tick = () => {
    recording.inputs.push(INPUTS.map(({ name }) => levelOf(core.pins[name])));
    recording.outputs.push(outputsOf(core));
    tick();
  };
  const run: Run = async (program) => {
    recording.programs.set(recording.inputs.length, program);
    await Promise.allSettled(program(core));
    await bench.cycles(12);
  };
  await bench.hardReset({ cycles: 3 });
  await settle(bench);
  await tourTheBus(bench, run);
  await tourTheSideband(bench, run);
  await bench.hardReset({ cycles: 3 });
  return recording;
}

interface Changes {
  /** A mask of the bits to invert in an input. */
  readonly invert?: (pin: PinInfo) => number;
  /** Stops at the first row that differs from these. */
  readonly whileSameAs?: readonly string[];
}

/** Plays a recording into a bare core. Returns a row for each cycle: its outputs, then any results and events. */
export async function replay(
  { inputs, programs }: Recording,
  { invert = () => 0, whileSameAs }: Changes = {},
): Promise<string[]> {
  const core = new G2Core(OPTIONS);
  const masks = INPUTS.map(invert);
  const stoppedClock = masks[INPUTS.findIndex(({ name }) => name === 'core_sysclk')];
  const rows: string[] = [];
  const log: unknown[] = [];
  for (const name of ['exception', 'checkstop', 'power', 'watchpoint'] as const)
    core.on(name, (event) => log.push(JSON.stringify(event)));
  for (const [cycle, values] of inputs.entries()) {
    for (const [index, { name }] of INPUTS.entries()) {
      const value = values[index];
      if (name !== 'core_sysclk' && value !== inputs[cycle - 1]?.[index])
        core.pins[name].set(typeof value === 'number' ? (value ^ masks[index]) >>> 0 : value);
    }
    for (const result of programs.get(cycle)?.(core) ?? [])
      result.then(
        (value) => log.push(value),
        (error) => log.push(error.name),
      );
    // Lets the operations that have ended reach the log.
    await undefined;
    rows.push([outputsOf(core), ...log.splice(0)].join(' '));
    if (whileSameAs && rows[cycle] !== whileSameAs[cycle]) break;
    // An inverted clock would only move the edge, so that change holds it low.
    core.pins.core_sysclk.set(stoppedClock ? 0 : 1);
    core.pins.core_sysclk.set(0);
  }
  // Ends the operations that are still pending.
  core.pins.core_hreset.assert();
  core.tick();
  return rows;
}
