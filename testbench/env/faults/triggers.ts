import { LINE_BYTES } from '../../../model/protocol/line.js';
import { TA } from '../../../model/signals/bus-signals.js';
import type { MemoryResponse } from '../../agents/response.js';
import type { Trigger } from './fault.js';
import type { FaultContext } from './fault-context.js';

const withResponse =
  (request: Trigger) =>
  (response: NonNullable<Trigger['response']> = {}): Trigger => ({ ...request, response });
type TriggerFactory = ReturnType<typeof withResponse>;

export const addressOnly: TriggerFactory = withResponse({ type: 'flush' });
export const read: TriggerFactory = withResponse({ type: 'read', size: 4 });
export const write: TriggerFactory = withResponse({ type: 'write-with-flush', size: 4 });
export const burstRead: TriggerFactory = withResponse({ type: 'read', size: LINE_BYTES });
export const burstWrite: TriggerFactory = withResponse({ type: 'write-with-kill', size: LINE_BYTES });

/** Data comes only once the address tenure is over, so that no retry can still undo it. */
export const LATE_DATA: MemoryResponse = { waitStates: 4 };

export const triggerHasTa = (context: FaultContext): boolean => context.triggerMovesData && context.next.has(TA);

export const triggerDataStarts = (context: FaultContext): boolean =>
  context.triggerMovesData && context.dataNow !== context.triggerTenure;
