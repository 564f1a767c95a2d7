import { CORE, CORE_WORD } from '../signals/core-signals.js';
import type { Wires } from '../signals/wires.js';

export const CKSTP_OUT: number = CORE.core_ckstp_out.mask;
export const CKSTP_OE: number = CORE.core_ckstp_oe.mask;
export const QREQ: number = CORE.core_qreq.mask;
export const RSRV: number = CORE.core_rsrv.mask;
export const OUTPUTS_OE: number = CORE.core_outputs_oe.mask;

const WATCHPOINTS = CORE.core_iabr.mask | CORE.core_iabr2.mask | CORE.core_dabr.mask | CORE.core_dabr2.mask;
const ACTIVE_LOW = CKSTP_OUT | QREQ | RSRV | WATCHPOINTS;

/** Drives the checkstop, status and watchpoint outputs from the mask of those that are asserted. */
export function driveStatus(wires: Wires, asserted: number): void {
  const floating = (asserted & CKSTP_OE) === 0 && wires.asserted(CORE.core_ckstp_tre) ? CKSTP_OUT : 0;
  wires.setWord(
    CORE_WORD.sidebandOut,
    ACTIVE_LOW | CKSTP_OE | OUTPUTS_OE,
    (asserted ^ ACTIVE_LOW) & ~floating,
    floating,
  );
}
