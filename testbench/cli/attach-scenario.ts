import { InputError } from '../../waves/files/input-error.js';
import type { Scenario } from '../stimulus/scenarios/scenario.js';
import type { Step } from '../stimulus/step-schema.js';

const MEMORY = 'the reference memory, and under attach the memory is yours';
const ARBITER = 'the reference arbiter, and under attach the grants are yours';
const LACKING: Partial<Record<Step['op'], string>> = {
  respond: MEMORY,
  poke: MEMORY,
  peek: MEMORY,
  inject: MEMORY,
  grant: ARBITER,
  reset: 'to drive hard reset, which under attach only your testbench can do',
};

/** Refuses a key or a step that is meant for a part of the bench whose place the user's testbench has taken. */
export function checkScenarioFitsAttach(scenario: Scenario): void {
  for (const [key, lacking] of [['memory', MEMORY] as const, ['arbiter', ARBITER] as const]) {
    const place = scenario.placeOfKey(key);
    if (place) throw new InputError(`${place}: this key needs ${lacking}. Leave it out.`);
  }
  for (const [index, step] of scenario.steps.entries()) {
    const dma = step.op === 'transact' && step.master === 'dma';
    const lacking = dma ? 'the DMA master, and attach serves only cores' : LACKING[step.op];
    if (lacking) throw new InputError(`${scenario.placeOf(index)}: this step needs ${lacking}`);
  }
}
