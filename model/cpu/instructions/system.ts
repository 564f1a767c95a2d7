import type { BlockAccess } from '../../access.js';
import type { Context } from '../context.js';
import { readSpr, writeSpr } from '../sprs.js';
import { PROGRAM } from '../trap.js';
import { type Definition, extended, type Fields, Needs, primary, rowsOf } from './definition.js';
import { indexed } from './load-store.js';
import { Serialization, serialized, type Timing, Unit } from './timing.js';

const system = (latency: number): Timing => serialized(Unit.System, latency);
const cache = (latency: number): Timing => serialized(Unit.LoadStore, latency);
const alone = (latency: number): Timing => serialized(Unit.System, latency, Serialization.Dispatch);
const row = rowsOf(system(1));
const supervisor = rowsOf(system(1), Needs.Supervisor);
const SUPERVISOR_SPR = 0x10;

export function sprOf({ a, b }: Fields): number {
  return (b << 5) | a;
}

function mayUseSpr(c: Context, i: Fields): boolean {
  if ((sprOf(i) & SUPERVISOR_SPR) === 0 || !c.inUserMode) return true;
  c.raise('program', PROGRAM.privileged);
  return false;
}

function moveFromSpr(c: Context, i: Fields): void {
  if (mayUseSpr(c, i)) c.gpr[i.d] = readSpr(c, sprOf(i)) ?? c.gpr[i.d]!;
}

function block(name: BlockAccess, code: number, latency: number): Definition {
  const make = name === 'dcbi' ? supervisor : row;
  return make(name, extended(31, code), 'rA,rB', (c, i) => c.data.block(name, indexed(c, i)), cache(latency));
}

function setSegment(c: Context, number: number, value: number): void {
  c.mmu.segments[number] = value;
  c.instructions.discard();
}

/** Supervisor registers, synchronisation, and the management of caches and TLBs. */
// biome-ignore format: a table
export const SYSTEM: readonly Definition[] = [
  row('sc', primary(17), '', (c) => c.raise('system-call', 0, c.next), alone(3)),
  supervisor('rfi', extended(19, 50), '', (c) => c.returnFromException(false), alone(3)),
  rowsOf(system(1), Needs.Supervisor | Needs.G2LE)('rfci', extended(19, 51), '', (c) => c.returnFromException(true), alone(3)),

  supervisor('mfmsr', extended(31, 83), 'rD', (c, i) => { c.gpr[i.d] = c.registers.MSR; }),
  supervisor('mtmsr', extended(31, 146), 'rS', (c, i) => c.moveToMsr(c.gpr[i.d]!), alone(2)),
  row('mfspr', extended(31, 339), 'rD,SPR', moveFromSpr),
  row('mftb', extended(31, 371), 'rD,SPR', moveFromSpr),
  row('mtspr', extended(31, 467), 'SPR,rS', (c, i) => { if (mayUseSpr(c, i)) writeSpr(c, sprOf(i), c.gpr[i.d]!); }, system(2)),
  supervisor('mfsr', extended(31, 595), 'rD,SR', (c, i) => { c.gpr[i.d] = c.mmu.segments[i.a & 15]!; }, system(3)),
  supervisor('mfsrin', extended(31, 659), 'rD,rB', (c, i) => { c.gpr[i.d] = c.mmu.segments[c.gpr[i.b]! >>> 28]!; }, system(3)),
  supervisor('mtsr', extended(31, 210), 'SR,rS', (c, i) => setSegment(c, i.a & 15, c.gpr[i.d]!), system(2)),
  supervisor('mtsrin', extended(31, 242), 'rS,rB', (c, i) => setSegment(c, c.gpr[i.b]! >>> 28, c.gpr[i.d]!), system(2)),

  row('sync', extended(31, 598), '', (c) => void c.drained(), alone(1)),
  row('isync', extended(19, 150), '', (c) => c.refetch(), alone(1)),
  row('eieio', extended(31, 854), '', (c) => { c.waiting = !c.units.loadStore.storesAccepted; }),

  block('dcbt', 278, 2),
  block('dcbtst', 246, 2),
  block('dcbst', 54, 2),
  block('dcbf', 86, 2),
  block('dcbi', 470, 2),
  block('dcbz', 1014, 10),
  row('icbi', extended(31, 982), 'rA,rB', (c, i) => { if (c.drained()) c.instructions.invalidate(indexed(c, i)); }, cache(3)),

  supervisor('tlbie', extended(31, 306), 'rB', (c, i) => { c.mmu.invalidate(c.gpr[i.b]!); c.instructions.discard(); }, cache(3)),
  supervisor('tlbld', extended(31, 978), 'rB', (c, i) => c.mmu.loadEntry(c.gpr[i.b]!, false), cache(2)),
  supervisor('tlbli', extended(31, 1010), 'rB', (c, i) => c.mmu.loadEntry(c.gpr[i.b]!, true), cache(3)),
  supervisor('tlbsync', extended(31, 566), '', (c) => { if (c.drained()) c.waiting = c.units.tlbisync; }, cache(2)),
];
