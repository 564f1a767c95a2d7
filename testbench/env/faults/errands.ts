import { LINE_BYTES } from '../../../model/protocol/line.js';
import { TA } from '../../../model/signals/bus-signals.js';
import type { MemoryResponse } from '../../agents/response.js';
import type { Errand } from './fault.js';
import type { Scene } from './scene.js';

const answered =
  (request: Errand) =>
  (response: NonNullable<Errand['response']> = {}): Errand => ({ ...request, response });
type Maker = ReturnType<typeof answered>;

export const addressOnly: Maker = answered({ type: 'flush' });
export const read: Maker = answered({ type: 'read', size: 4 });
export const write: Maker = answered({ type: 'write-with-flush', size: 4 });
export const burstRead: Maker = answered({ type: 'read', size: LINE_BYTES });
export const burstWrite: Maker = answered({ type: 'write-with-kill', size: LINE_BYTES });

/** Data comes only once the address tenure is over, so that no retry can still undo it. */
export const LATE_DATA: MemoryResponse = { waitStates: 4 };

export const errandHasTa = (scene: Scene): boolean => scene.errandMovesData && scene.next.has(TA);

export const errandDataStarts = (scene: Scene): boolean =>
  scene.errandMovesData && scene.dataNow !== scene.errandTenure;
