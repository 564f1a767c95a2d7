import type { AddressRange } from '../../../model/protocol/address-space.js';
import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { TT, transferType } from '../../../model/protocol/transfer-type.js';
import { overlaps } from '../../check/memory/ranges.js';
import type { Step } from '../../stimulus/step-schema.js';
import { isBenchStep, stepBytes } from '../../stimulus/step-values.js';
import type { Transact } from './stimulus.js';
import type { Target } from './target.js';

/** Whether any byte of this address's line lies in the ranges. */
export function touches(ranges: readonly AddressRange[], address: number): boolean {
  return ranges.some((range) => overlaps(range, { base: lineBase(address), size: LINE_BYTES }));
}

function transactionAsRead(step: Transact): Transact {
  const { data, snoop } = transferType(typeof step.type === 'number' ? step.type : TT[step.type]);
  if (data !== 'write') return snoop === 'kill' ? { ...step, type: 'flush' } : step;
  // A core would have to defend the line of a burst read, so a burst write becomes a single beat.
  const size = Math.min(stepBytes(step.data ?? []).length, 8);
  return { ...step, type: 'read', size, data: undefined, cse: undefined };
}

/** The nearest step that changes no memory. */
function asRead(step: Step): Step {
  switch (step.op) {
    case 'transact':
      return transactionAsRead(step);
    case 'store': {
      const { value: _value, ...rest } = step;
      return { ...rest, op: 'load' };
    }
    case 'stwcx': {
      const { value: _value, expect: _expect, ...rest } = step;
      return { ...rest, op: 'lwarx' };
    }
    case 'dcbz':
    case 'dcbi':
      return { ...step, op: 'dcbf' };
    default:
      return step;
  }
}

/** Every step of the suite passes through here, so no test can write ROM or touch a register. */
export function* keepToMap(steps: Iterable<Step>, { map: { rom, io } }: Target): Iterable<Step> {
  for (const step of steps) {
    if (isBenchStep(step) || !('address' in step)) yield step;
    else if (!touches(io, step.address)) yield touches(rom, step.address) ? asRead(step) : step;
  }
}
