import { LINE_BYTES } from '../../../model/protocol/line.js';
import { type BenchOptions, DEFAULT_TIMEOUT } from '../../env/options.js';
import type { Step } from '../../stimulus/step-schema.js';
import { ALONE, type ComplianceTest, type Stimulus, type Transact } from './stimulus.js';
import type { Target } from './target.js';
import { KINDS } from './traffic-tests.js';
import { isStop, Trial } from './trial.js';

const TYPES = ['eciwx', 'ecowx'] as const;
const RESOURCE_IDS = Array.from({ length: 16 }, (_, id) => id);
/** A design that does not know these types mostly hangs, and that should cost little. */
const SHORT_TIMEOUT = 500;

/** Whether a device is there to answer is the system's choice, so TA and TEA are both right. */
function transfer(type: (typeof TYPES)[number], address: number, resourceId: number): Transact {
  const data = type === 'ecowx' ? [0xc3, resourceId, 0x3c, ~resourceId & 0xff] : undefined;
  return { op: 'transact', type, address, data, resourceId, cacheInhibited: true, error: 'maybe' };
}

/**
 * A system need not support eciwx and ecowx, which have a data tenure although TT3 is 0. One that completes either of
 * them for every resource ID, in a power-up of which nothing is judged or printed, is meant to.
 */
export async function knowsExternalControl(target: Target, timeout: number = DEFAULT_TIMEOUT): Promise<boolean> {
  const { rtl, ram } = target;
  if ((!rtl.roles.slave && !rtl.roles.arbiter) || ram.length === 0) return false;
  const options = { ...(target.referenceParts as BenchOptions), timeout: Math.min(timeout, SHORT_TIMEOUT) };
  for (const type of TYPES) {
    try {
      const trial = new Trial(rtl, options, () => {});
      const steps = RESOURCE_IDS.map((id) => transfer(type, ram[0]!.base, id));
      await trial.run(steps, () => type);
      if ((await trial.end()).report.ok) return true;
    } catch (error) {
      if (!isStop(error)) throw error;
    }
  }
  return false;
}

/** Each type and resource ID, alone and between other transfers. The RAM at their own address is not looked at. */
function* externalControl(make: Stimulus): Iterable<Step> {
  const { masters, unmapped } = make.target;
  const lines = [make.line(1), ...unmapped.map(({ base }) => base)];
  yield* make.fillLines(2);
  for (const id of make.sample(RESOURCE_IDS, make.scaled(128, 2))) {
    for (const [type, line] of TYPES.flatMap((type) => lines.map((line) => [type, line] as const))) {
      const master = make.random.pick(masters);
      const step = { ...transfer(type, line + 4 * make.random.below(8), id), master };
      const other = (): Step => make.random.pick(KINDS)(make, 0, { master: make.random.pick(masters) });
      yield* [step, other(), { ...step, wait: false }, other(), make.read(make.line(0), LINE_BYTES, ALONE)];
    }
  }
}

export const EXTERNAL_CONTROL_TEST: ComplianceTest = {
  name: 'external-control',
  needsRam: true,
  notApplicable: ({ externalControl }) =>
    !externalControl && 'it answers neither eciwx nor ecowx, which a system need not support',
  steps: externalControl,
};
