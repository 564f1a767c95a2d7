import { BUS } from '../../../model/signals/bus-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import { NEVER } from '../monitor/edge.js';
import { DEFAULT_LIMITS } from '../options.js';
import type { RuleDefinition } from './rule.js';
import type { BusView, CoreView } from './view.js';
import { cycles } from './wording.js';

const SAMPLED: readonly PinName[] = [
  'core_int',
  'core_cint',
  'core_smi',
  'core_mcp',
  'core_ckstp_in',
  'core_sreset',
  'core_qack',
  'core_tben',
  'core_tlbisync',
];
/** Cycles in which a core freezes on entering checkstop. */
const FREEZE = 2;

function pulseRule(id: string, pin: 'core_mcp' | 'core_sreset', section: string): RuleDefinition {
  const sideband = (core: CoreView, { edge }: BusView): string | false =>
    core.released(pin) &&
    core.assertedAt[pin] === edge.cycle - 1 &&
    `${pin} of ${core.name} was asserted for one cycle; two are due, or the core may miss it.`;
  const summary = `${pin} stays asserted for at least two cycles.`;
  return { id, side: 'system', section, basis: 'family', summary, needs: [pin], on: { sideband } };
}

/** Which of its bus outputs a core asserts in this cycle, and did not in the one before unless `all` are wanted. */
function activity(
  { master }: CoreView,
  { edge: { now, before, cycle }, address }: BusView,
  all: boolean,
): string | undefined {
  if (address.current?.start === cycle && address.current.owners === master) return 'TS';
  if (now.artry & master & (all ? -1 : ~before.artry)) return 'ARTRY';
  return now.br & master & (all ? -1 : ~before.br) ? 'BR' : undefined;
}

/** Interrupts, checkstop and the quiesce handshake, as far as the pins show them. */
export const SIDEBAND_RULES: readonly RuleDefinition[] = [
  {
    id: 'sideband-unknown',
    side: 'system',
    section: '8.3.9',
    basis: 'family',
    summary:
      'Outside hard reset, no interrupt input, nor core_ckstp_in, core_sreset, core_qack, core_tben or core_tlbisync, is x.',
    needs: [SAMPLED],
    on: {
      sideband(core, { setup }) {
        const isNew = (pin: PinName): boolean => core.moved(pin) || core.justReset || (core.justSeen && !setup.partial);
        const pin = SAMPLED.find((candidate) => core.isX(candidate) && isNew(candidate));
        return pin !== undefined && `There is x on ${pin} of ${core.name}; it must be 0, 1 or floating.`;
      },
    },
  },
  pulseRule('mcp-short', 'core_mcp', '8.3.9.4'),
  pulseRule('sreset-short', 'core_sreset', '8.3.10.2'),
  {
    id: 'ckstp-in-short',
    side: 'system',
    section: '8.3.9.5.1',
    basis: 'family',
    summary:
      'core_ckstp_in stays asserted at least until core_ckstp_out is, which may be in the cycle in which it negates.',
    needs: ['core_ckstp_in', 'core_ckstp_out'],
    on: {
      sideband: (core, { edge, limits }) =>
        core.released('core_ckstp_in') &&
        core.checkstopAt === NEVER &&
        (core.assertedAt.core_ckstp_in === NEVER || edge.cycle <= core.assertedAt.core_ckstp_in + limits.checkstop) &&
        `core_ckstp_in of ${core.name} is negated before core_ckstp_out has answered; it is due to be held until then.`,
    },
  },
  {
    id: 'ckstp-in-released',
    severity: 'warning',
    side: 'system',
    section: '8.3.9.5.1',
    basis: 'family',
    summary: 'Once core_ckstp_out has answered, core_ckstp_in stays asserted until hard reset.',
    needs: ['core_ckstp_in', 'core_ckstp_out'],
    on: {
      sideband: (core) =>
        core.released('core_ckstp_in') &&
        core.checkstopAt !== NEVER &&
        `core_ckstp_in of ${core.name} is negated before hard reset; the family's manual advises holding it until then.`,
    },
  },
  {
    id: 'ckstp-out-missing',
    side: 'master',
    section: '8.3.9.5.2',
    basis: 'family',
    summary: `core_ckstp_out is asserted within the limit checkstop (${DEFAULT_LIMITS.checkstop} cycles) of core_ckstp_in.`,
    needs: ['core_ckstp_in', 'core_ckstp_out'],
    on: {
      sideband: (core, { edge, limits, recovery }) =>
        edge.cycle === core.assertedAt.core_ckstp_in + limits.checkstop &&
        (recovery.checkstopped & core.master) === 0 &&
        `core_ckstp_in of ${core.name} was asserted ${cycles(limits.checkstop)} ago, and core_ckstp_out is still negated; a checkstop is due.`,
    },
  },
  {
    id: 'ckstp-out-negated',
    side: 'master',
    section: '8.3.9.5.2',
    basis: 'family',
    summary: 'Once asserted, core_ckstp_out stays asserted until hard reset.',
    needs: ['core_ckstp_out', 'hreset_n'],
    on: {
      sideband: (core) =>
        core.checkstopAt !== NEVER &&
        !core.asserted('core_ckstp_out') &&
        `core_ckstp_out of ${core.name}, asserted in cycle ${core.checkstopAt}, is negated again; only hard reset ends a checkstop.`,
    },
  },
  {
    id: 'active-in-checkstop',
    side: 'master',
    section: '8.3.9.5',
    basis: 'family',
    summary: 'From the second cycle after core_ckstp_out is asserted, the core asserts none of BR, TS and ARTRY.',
    needs: ['core_ckstp_out'],
    on: {
      sideband(core, bus) {
        const frozenFor = bus.edge.cycle - core.checkstopAt - FREEZE;
        if (core.checkstopAt === NEVER || frozenFor < 0 || core.activeInCheckstopAt > core.checkstopAt) return false;
        const pin = activity(core, bus, frozenFor === 0);
        return (
          pin !== undefined &&
          `${core.name} asserts ${pin} in the checkstop that began in cycle ${core.checkstopAt}; it is due to stay off the bus.`
        );
      },
    },
  },
  {
    id: 'active-while-quiescent',
    side: 'master',
    section: '8.3.11.2',
    basis: 'family',
    summary: `Once QREQ has stood acknowledged and the core has been off the bus for the limit quiesce (${DEFAULT_LIMITS.quiesce} cycles), it asserts none of BR, TS and ARTRY until QREQ negates.`,
    needs: ['core_qreq', 'core_qack'],
    on: {
      sideband(core, bus) {
        const pin =
          core.quiescent && bus.edge.cycle - core.lastWorkAt > bus.limits.quiesce
            ? activity(core, bus, true)
            : undefined;
        return (
          pin !== undefined &&
          `${core.name} asserts ${pin} in nap or sleep, acknowledged in cycle ${core.quiescentAt}; QREQ is due to negate first.`
        );
      },
    },
  },
  {
    id: 'snoop-while-quiescent',
    severity: 'warning',
    side: 'system',
    section: '8.3.11.1',
    basis: 'family',
    summary:
      'From the cycle after QREQ and QACK are both asserted until QREQ negates, no other master starts a global read, write or kill.',
    needs: ['core_qreq', 'core_qack', 'gbl_n', 'tt'],
    on: {
      sideband(core, { address: { current }, edge, masters }) {
        if (!core.quiescent || core.quiescentAt === edge.cycle || current?.start !== edge.cycle) return false;
        return (
          (current.owners & core.master) === 0 &&
          current.asserts(BUS.gbl_n) &&
          current.type.snoop !== 'none' &&
          `${current.describe(masters)} is global, but ${core.name} has had QACK and no longer snoops; such traffic is due to stop first.`
        );
      },
    },
  },
];
