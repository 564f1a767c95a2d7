import { InputError } from '../../waves/files/input-error.js';
import { counted } from '../../waves/text/layout.js';
import type { Rtl } from '../cosim/rtl.js';
import type { Scenario } from '../stimulus/scenarios/scenario.js';
import type { Step } from '../stimulus/step-schema.js';

const SCAN_PINS = ['core_tck', 'core_tms', 'core_tdi', 'core_trst'];

/** Beside a slave, the reference memory is there only as the other slave. */
function withoutMemory({ top, roles }: Rtl, otherSlave = false): string | false {
  return roles.slave && !otherSlave && `the reference memory, and ${top} is the slave`;
}

function withoutArbiter({ top, plan }: Rtl): string | false {
  return !plan.referenceArbiter && `the reference arbiter, which ${top} runs without`;
}

/** The design is joined to the first core only. */
function withoutPins({ top, matched }: Rtl, core: number | undefined, pins: readonly string[]): string | false {
  const taken = core ? undefined : pins.find((pin) => Object.hasOwn(matched, pin));
  return taken !== undefined && `to drive ${taken}, which the port ${matched[taken]} of ${top} drives`;
}

function lackingFor(step: Step, rtl: Rtl, otherSlave: boolean): string | false {
  const { top, roles, plan } = rtl;
  switch (step.op) {
    case 'grant':
      return withoutArbiter(rtl);
    case 'respond':
    case 'poke':
    case 'peek':
      return withoutMemory(rtl, otherSlave);
    case 'inject':
      return withoutMemory(rtl) || withoutArbiter(rtl);
    case 'transact':
      return step.master === 'dma' && !plan.dma && `a DMA master, and ${top} has no ports for one`;
    case 'drive':
      return withoutPins(rtl, step.core, [step.pin]);
    case 'scan':
      return withoutPins(rtl, step.core, SCAN_PINS);
    case 'reset':
      return roles.master && !rtl.hasReset && `a reset input, and ${top} is a master that has none`;
    default:
      return false;
  }
}

/** Refuses a key or a step that is meant for a part of the bench whose place the design has taken. */
export function checkScenarioFits(scenario: Scenario, rtl: Rtl, otherSlave = false): void {
  const { arbiter } = scenario.options;
  const park = arbiter && 'park' in arbiter ? arbiter.park : undefined;
  const masters = rtl.plan.ownMaster ? rtl.plan.ownMaster.number + 1 : rtl.plan.cores + Number(rtl.plan.dma);
  const keys = [
    ['memory', withoutMemory(rtl, otherSlave)],
    ['arbiter', withoutArbiter(rtl)],
    [
      'arbiter',
      typeof park === 'number' && park >= masters && `a master ${park}, and the bus has ${counted(masters, 'master')}`,
    ],
  ] as const;
  for (const [key, lacking] of keys) {
    const place = scenario.placeOfKey(key);
    if (place && lacking) throw new InputError(`${place}: this key needs ${lacking}. Leave it out.`);
  }
  for (const [index, step] of scenario.steps.entries()) {
    const lacking = lackingFor(step, rtl, otherSlave);
    if (lacking) throw new InputError(`${scenario.placeOf(index)}: this step needs ${lacking}`);
  }
}
