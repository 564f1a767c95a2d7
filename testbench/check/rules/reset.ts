import { hex } from '../../../model/protocol/hex.js';
import { clockRatio, describeMode, modeFromStraps } from '../../../model/protocol/mode.js';
import { HARD_RESET_CYCLES } from '../../../model/protocol/reset.js';
import { ABB, DBB, TS } from '../../../model/signals/bus-signals.js';
import { CORE, ENABLES } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import { STRAPS } from '../monitor/core-state.js';
import { isOneMaster } from '../monitor/masters.js';
import { RESET_RELEASE } from '../monitor/monitor.js';
import type { RuleDefinition } from './rule.js';
import type { BusView, CoreView } from './view.js';
import { cycles } from './wording.js';

const STRAP_SETUP = 8;
const DISPUTED_PLL_CODE = 0x18;
const FLOAT_STRAPS = ENABLES.flatMap(({ tre }) => (tre ? [tre] : []));
const TEST_PINS: readonly PinName[] = ['core_l1_tstclk', 'core_l2_tstclk', 'core_lssd_mode', 'core_disable'];

/** The G2s that request or hold the bus. */
function driving(pins: BusView['edge']['now'], { masters }: BusView): number {
  const shared =
    isOneMaster(masters.all) &&
    (masters.shows.ts | masters.shows.abb | masters.shows.dbb) === 0 &&
    pins.control & (TS | ABB | DBB)
      ? masters.all
      : 0;
  return (pins.br | pins.ts | pins.abb | pins.dbb | pins.artry | shared) & masters.g2;
}

function staysStill(id: string, pins: readonly PinName[], section: string, summary: string): RuleDefinition {
  const sideband = (core: CoreView): string | false => {
    const pin = !core.justReset && pins.find((candidate) => core.moved(candidate));
    return Boolean(pin) && `${pin} of ${core.name} changes outside hard reset; it is due to stay still.`;
  };
  return {
    id,
    side: 'system',
    section,
    basis: 'assumed',
    summary,
    needs: [pins],
    on: { sideband },
  };
}

/** Hard reset, and what is latched as it ends. */
export const RESET_RULES: readonly RuleDefinition[] = [
  {
    id: 'hreset-short',
    severity: 'warning',
    side: 'system',
    section: '8.3.10.1',
    basis: 'family',
    summary: `In a trace, hard reset lasts at least ${HARD_RESET_CYCLES} clocks, but for the one that opens a waveform of g2bus.`,
    needs: ['hreset_n'],
    scope: 'trace',
    on: {
      resetEnd: (_, { edge, recovery: { resetAt }, setup }) =>
        !(setup.ownWaveform && resetAt === 0) &&
        edge.cycle - resetAt < HARD_RESET_CYCLES &&
        `Hard reset lasted ${cycles(edge.cycle - resetAt)}; a real core needs ${HARD_RESET_CYCLES}, though a testbench may do with fewer.`,
    },
  },
  {
    id: 'g2-active-in-reset',
    side: 'master',
    section: '8.3.10.1',
    basis: 'family',
    summary: 'From the sixth cycle of a hard reset, the G2 asserts none of BR, TS, ABB, DBB and ARTRY.',
    needs: ['g2', 'hreset_n'],
    on: {
      inReset(_, bus) {
        const { edge, masters } = bus;
        const { resetAt } = bus.recovery;
        const reported = edge.cycle > resetAt + RESET_RELEASE ? driving(edge.before, bus) : 0;
        const guilty = driving(edge.now, bus) & ~reported;
        return (
          guilty !== 0 &&
          `${masters.name(guilty, 'and')} is on the bus ${cycles(edge.cycle - resetAt)} into hard reset; its outputs are due to be released within ${RESET_RELEASE}.`
        );
      },
    },
  },
  {
    id: 'strap-unknown',
    side: 'system',
    section: '8.3.10.3',
    basis: 'family',
    summary: 'In the last cycle of hard reset, the five mode straps and core_pll_cfg are neither x nor z.',
    needs: ['hreset_n', [...STRAPS, 'core_pll_cfg']],
    on: {
      coreReset({ before, pins, name }) {
        const latched = [...STRAPS, 'core_pll_cfg' as const].filter((pin) => pin !== 'core_svr' && pins.has(pin));
        const pin = latched.find((candidate) => before.unknownBits(CORE[candidate]) !== 0);
        return (
          pin !== undefined &&
          `${pin} of ${name} is ${before.bits(CORE[pin])} as hard reset ends; a known level is due.`
        );
      },
    },
  },
  {
    id: 'strap-setup',
    side: 'system',
    section: '8.3.10.3',
    basis: 'assumed',
    summary: 'In a trace, the straps do not change in the last 7 cycles of hard reset, so that they are steady for 8.',
    needs: ['hreset_n', STRAPS],
    scope: 'trace',
    on: {
      coreReset: ({ strapsMovedAt, name }, { edge }) =>
        edge.cycle - strapsMovedAt < STRAP_SETUP &&
        `A strap of ${name} changed ${cycles(edge.cycle - strapsMovedAt)} before hard reset ended; ${STRAP_SETUP} steady cycles are due.`,
    },
  },
  {
    id: 'strap-mode-mismatch',
    side: 'system',
    section: '9.6',
    basis: 'assumed',
    summary: 'In a trace, the mode that the straps select as hard reset ends is the mode that is being checked.',
    needs: ['hreset_n', ['core_32bitmode', 'core_redpinmode', 'core_drtrymode']],
    scope: 'trace',
    on: {
      coreReset({ before, name }, { setup: { mode } }) {
        const level = (pin: PinName, otherwise: boolean): boolean =>
          before.unknownBits(CORE[pin]) === 0 ? before.asserted(CORE[pin]) : otherwise;
        const reduced = level('core_redpinmode', mode.bus === 'reduced');
        const strapped = modeFromStraps(
          level('core_32bitmode', mode.bus !== 64),
          reduced,
          level('core_drtrymode', mode.drtry),
        );
        return (
          (strapped.bus !== mode.bus || strapped.drtry !== mode.drtry) &&
          `The straps of ${name} select ${describeMode(strapped)}, but the bus is being checked as ${describeMode(mode)}.`
        );
      },
    },
  },
  staysStill(
    'strap-changed',
    STRAPS,
    '8.3.10.3',
    'The mode straps and core_svr do not change after the first cycle out of hard reset.',
  ),
  staysStill('tre-changed', FLOAT_STRAPS, '8.2.2', 'No _tre pin changes after the first cycle out of hard reset.'),
  staysStill(
    'test-pin-changed',
    TEST_PINS,
    '8.3.13',
    'core_l1_tstclk, core_l2_tstclk, core_lssd_mode and core_disable do not change after the first cycle out of hard reset.',
  ),
  {
    id: 'pll-changed',
    side: 'system',
    section: '8.3.15.3',
    basis: 'family',
    summary:
      'core_pll_cfg changes only in hard reset, in the first cycle out of it, or while QREQ stands acknowledged.',
    needs: ['core_pll_cfg'],
    on: {
      sideband: (core) =>
        core.moved('core_pll_cfg') &&
        !core.justReset &&
        !core.quiescent &&
        `core_pll_cfg of ${core.name} changes to ${core.wires.bits(CORE.core_pll_cfg)} while the core runs; it may change only in hard reset or sleep.`,
    },
  },
  {
    id: 'pll-code',
    side: 'system',
    section: '8.3.15.3',
    basis: 'assumed',
    summary:
      'As hard reset ends, core_pll_cfg is not 01111 or 11111, which stop the clock, nor 11000, which few parts define.',
    needs: ['hreset_n', 'core_pll_cfg'],
    on: {
      coreReset({ before, name }) {
        const code = before.get(CORE.core_pll_cfg);
        if (before.unknownBits(CORE.core_pll_cfg) !== 0 || (clockRatio(code) !== 0 && code !== DISPUTED_PLL_CODE))
          return false;
        const meaning = code === DISPUTED_PLL_CODE ? 'most parts leave undefined' : "turns the core's clock off";
        return `core_pll_cfg of ${name} is ${before.bits(CORE.core_pll_cfg)}, which ${meaning}; a code for a clock ratio is due.`;
      },
    },
  },
  {
    id: 'svr-format',
    severity: 'warning',
    side: 'system',
    section: '8.3.10.3.6',
    basis: 'g2',
    summary: 'As hard reset ends, core_svr has bit 0 set, unless it is all zero as for a core without that register.',
    needs: ['hreset_n', 'core_svr'],
    on: {
      coreReset({ before, name }) {
        const svr = before.get(CORE.core_svr);
        return (
          before.unknownBits(CORE.core_svr) === 0 &&
          svr !== 0 &&
          svr >>> 31 === 0 &&
          `core_svr of ${name} is ${hex(svr)}; its bit 0 is due to be 1.`
        );
      },
    },
  },
  {
    id: 'boot-fetch',
    side: 'master',
    section: '8.3.10.3.3',
    basis: 'assumed',
    summary:
      "In a trace, a core's first transaction after hard reset reads 0xFFF00100, or 0x00000100 if core_msrip was negated.",
    needs: ['hreset_n', 'a', 'tt', 'core_msrip'],
    scope: 'trace',
    on: {
      firstTenure({ bootVector, name }, { address: { current }, masters, setup, recovery }) {
        // A bench skips the boot fetch of its first reset unless it is asked to boot.
        if (setup.ownWaveform && recovery.resetAt === 0) return false;
        if (!current || bootVector === undefined || current.addressUnknown !== 0) return false;
        return (
          !(current.isRead && (current.address & ~7) >>> 0 === bootVector) &&
          `The first that ${name} does after hard reset is ${current.describe(masters)}; a fetch from ${hex(bootVector)} is due.`
        );
      },
    },
  },
  {
    id: 'disabled-core-active',
    side: 'master',
    section: '8.3.13.1',
    basis: 'assumed',
    summary: 'A core whose core_disable was asserted as hard reset ended starts no transaction.',
    needs: ['hreset_n', 'core_disable'],
    on: {
      firstTenure: ({ disabled, name }) =>
        disabled &&
        `${name} asserts TS although core_disable was asserted as hard reset ended; it is due to stay off the bus.`,
    },
  },
];
