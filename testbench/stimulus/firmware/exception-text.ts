import { disassemble } from '../../../model/cpu/disassemble.js';
import { DSI, ISI, PROGRAM } from '../../../model/cpu/trap.js';
import { hex } from '../../../model/protocol/hex.js';
import { TC } from '../../../model/protocol/transfer-type.js';
import type { CoreEvents, ExceptionKind } from '../../../model/sideband/events.js';
import { CAUSE_BITS } from '../../../model/sideband/exceptions.js';
import type { Transaction } from '../../check/results.js';
import type { TakenException } from './core-trail.js';
import type { SymbolTable } from './symbol-table.js';

type Access = Pick<Transaction, 'type' | 'tc' | 'address'>;

/** How an exception stands to its instruction. */
const RAISED = 'raised by';
const FETCHING = 'raised by the fetch of';
const BEFORE = 'taken before';

const KINDS: Readonly<Record<ExceptionKind, readonly [name: string, relation: string]>> = {
  'hard-reset': ['hard reset', BEFORE],
  'soft-reset': ['a soft reset', BEFORE],
  'machine-check': ['a machine check', BEFORE],
  critical: ['a critical interrupt', BEFORE],
  'system-management': ['a system management interrupt', BEFORE],
  external: ['an external interrupt', BEFORE],
  decrementer: ['a decrementer exception', BEFORE],
  trace: ['a trace exception', BEFORE],
  'instruction-breakpoint': ['an instruction breakpoint exception', RAISED],
  'data-breakpoint': ['a data breakpoint exception', RAISED],
  dsi: ['a DSI exception', RAISED],
  isi: ['an ISI exception', FETCHING],
  alignment: ['an alignment exception', RAISED],
  program: ['a program exception', RAISED],
  'fp-unavailable': ['a floating-point unavailable exception', RAISED],
  'system-call': ['a system call exception', RAISED],
  'instruction-tlb-miss': ['an instruction TLB miss', FETCHING],
  'load-tlb-miss': ['a data TLB miss on a load', RAISED],
  'store-tlb-miss': ['a data TLB miss on a store', RAISED],
};

/** Whether the instruction at its PC raised it, and would do so again. */
export function isSynchronous({ kind }: TakenException): boolean {
  return KINDS[kind][1] !== BEFORE;
}

/** Such as `read of 0x40000000`. */
export function accessText({ type, tc, address = 0 }: Access): string {
  return `${type.data === 'write' ? 'write to' : tc === TC.fetch ? 'fetch from' : 'read of'} ${hex(address)}`;
}

export function machineCheckText(cause: CoreEvents['checkstop']['cause'], refused: Access | undefined): string {
  if (cause === 'mcp' || cause === 'ckstp_in') return `core_${cause} was asserted`;
  if (cause !== 'tea') return `${cause === 'data-parity' ? 'a data' : 'an address'} parity error`;
  return refused ? `TEA ended its ${accessText(refused)}` : 'TEA';
}

function causeOf({ kind, srr1, dar, dsisr }: TakenException, refused: Access | undefined): string | undefined {
  switch (kind) {
    case 'program':
      if (srr1 & PROGRAM.illegal) return 'an illegal instruction';
      if (srr1 & PROGRAM.privileged) return 'a privileged instruction in user mode';
      return srr1 & PROGRAM.trap ? 'a trap' : 'an enabled floating-point exception';
    case 'dsi':
      return `${dsisr & DSI.protection ? 'a protection violation' : `DSISR ${hex(dsisr)}`} at ${hex(dar)}`;
    case 'isi':
      return srr1 & ISI.protection ? 'a protection violation' : 'memory that is guarded or not executable';
    case 'alignment':
    case 'data-breakpoint':
      return `at ${hex(dar)}`;
    case 'fp-unavailable':
      return 'MSR[FP] is 0';
    case 'machine-check': {
      const cause = (Object.keys(CAUSE_BITS) as (keyof typeof CAUSE_BITS)[]).find((each) => srr1 & CAUSE_BITS[each]);
      return cause && machineCheckText(cause, refused);
    }
    default:
      return undefined;
  }
}

/** Such as `a program exception (a trap), raised by "tw 31,r0,r0" at 0x00002010 (main+0x4)`. */
export function exceptionText(taken: TakenException, refused: Access | undefined, symbols: SymbolTable): string {
  const [name, relation] = KINDS[taken.kind];
  const cause = causeOf(taken, refused);
  const instruction = relation === RAISED ? `"${disassemble(taken.word, taken.pc)}"` : 'the instruction';
  return `${name}${cause ? ` (${cause})` : ''}, ${relation} ${instruction} at ${symbols.place(taken.pc)}`;
}
