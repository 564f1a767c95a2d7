import { BUS_SIGNALS, type BusSignal, WORD } from '../../../model/signals/bus-signals.js';
import { CORE, ENABLES } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import { RESET_RELEASE } from '../monitor/monitor.js';
import type { Side } from '../results.js';
import type { RuleDefinition } from './rule.js';
import type { SubjectView } from './view.js';

// biome-ignore format: one row a side
const DRIVERS: Readonly<Record<string, Side>> = {
  br: 'master', ts: 'master', abb: 'master', dbb: 'master', dpe: 'master',
  bg: 'arbiter', dbg: 'arbiter', dbwo: 'arbiter',
  aack: 'slave', ta: 'slave', drtry: 'slave', tea: 'slave',
  artry: 'snooper', ape: 'snooper',
};

const RELEASED_IN_RESET = ENABLES.map(({ oe }) => oe).filter((oe) => oe !== 'core_tdo_oe');

function signalsIn(word: number, bits: number): BusSignal[] {
  return [...BUS_SIGNALS.values()].filter((signal) => signal.word === word && signal.mask & bits);
}

function enableRule(id: string, oe: PinName, window: string): RuleDefinition {
  const enables = ({ core, wrong }: SubjectView<'enables'>): string | false => {
    if ((wrong & CORE[oe].mask) === 0) return false;
    return `${oe} of ${core.name} is ${core.wires.asserted(CORE[oe]) ? 'asserted' : 'negated'}; it is due ${window}.`;
  };
  const summary = `${oe} is asserted ${window}.`;
  return {
    id,
    side: 'master',
    section: '8.2.2',
    basis: 'assumed',
    summary,
    needs: [oe],
    on: { enables },
  };
}

/** The state of the wires themselves, and the core's output enables. */
export const WIRE_RULES: readonly RuleDefinition[] = [
  {
    id: 'contention',
    side: 'system',
    section: '9.1',
    basis: 'family',
    summary:
      'No two parts drive one wire at once. Only a source that knows its drivers can tell; elsewhere it shows as x.',
    needs: [],
    on: {
      contention: (wires) => ({
        text: `${wires.map(({ signal, drivers }) => `${drivers.join(' and ')} drive ${signal} at once`).join('; ')}; a wire has one driver at a time.`,
        side: wires[0]!.side ?? 'system',
      }),
    },
  },
  {
    id: 'control-unknown',
    side: 'system',
    section: '9.1',
    basis: 'g2',
    summary: 'Outside reset, no control or arbitration pin is x. One that floats reads as negated.',
    needs: [],
    on: {
      unknownControls({ controls, grants }) {
        const pins = [...signalsIn(WORD.control, controls), ...signalsIn(WORD.arbitration, grants)];
        if (pins.length === 0) return false;
        const [side = 'system', ...others] = new Set(pins.map(({ stem }) => DRIVERS[stem] ?? 'system'));
        const text = `There is x on ${pins.map(({ name }) => name).join(', ')}; a control pin is sampled at every edge and must be 0, 1 or floating.`;
        return { text, side: others.length > 0 ? 'system' : side };
      },
    },
  },
  enableRule('a-oe-window', 'core_a_oe', "from the core's TS through AACK, and at no other time"),
  enableRule('abb-oe-window', 'core_abb_oe', "from the core's TS through AACK, and at most one cycle longer"),
  enableRule('dbb-oe-window', 'core_dbb_oe', "in the core's DBB cycles, and at most one cycle longer"),
  enableRule(
    'd-oe-window',
    'core_d_oe',
    "in the DBB cycles of the core's writes that do not follow DBDIS, and at no other time",
  ),
  enableRule(
    'artry-oe-window',
    'core_artry_oe',
    'only while the core asserts ARTRY and in the two cycles of precharge after that',
  ),
  {
    id: 'outputs-oe-window',
    side: 'master',
    section: '8.3.11.5.1',
    basis: 'assumed',
    summary: 'Once asserted, core_outputs_oe is negated only in hard reset or for a checkstop.',
    needs: ['core_outputs_oe', 'core_ckstp_out'],
    on: {
      sideband: (core) =>
        core.released('core_outputs_oe') &&
        !(core.asserted('core_ckstp_out') || core.asserted('core_ckstp_in')) &&
        `core_outputs_oe of ${core.name} is negated while the core runs; it is due except in hard reset and checkstop.`,
    },
  },
  {
    id: 'oe-in-reset',
    side: 'master',
    section: '8.3.10.1',
    basis: 'assumed',
    summary: 'In the sixth cycle of a hard reset, every _oe but core_tdo_oe is negated.',
    needs: ['hreset_n', RELEASED_IN_RESET],
    on: {
      inReset(_, { cores, edge, recovery }) {
        if (edge.cycle !== recovery.resetAt + RESET_RELEASE) return false;
        const driving = cores.flatMap((core) =>
          RELEASED_IN_RESET.filter((oe) => core.asserted(oe)).map((oe) => `${oe} of ${core.name}`),
        );
        return (
          driving.length > 0 &&
          `${driving[0]} is asserted ${RESET_RELEASE} cycles into hard reset; the outputs are due to be released by then.`
        );
      },
    },
  },
  {
    id: 'output-floats',
    side: 'master',
    section: '8.2.2.1',
    basis: 'assumed',
    summary:
      'core_a_out, core_dh_out, core_abb_out, core_dbb_out and core_artry_out each float only while its _oe is negated and its _tre is asserted.',
    needs: [['core_a_oe', 'core_d_oe', 'core_abb_oe', 'core_dbb_oe']],
    on: {
      enables({ core, floatingOutput: pin }) {
        return (
          pin !== undefined &&
          `${pin} of ${core.name} floats; it is due to be driven while its _oe is asserted or its _tre negated.`
        );
      },
    },
  },
];
