import { Random } from '../../agents/random.js';
import { assemble } from './assemble.js';
import { FLOAT_CASES } from './float-cases.js';
import { INTEGER_CASES } from './integer-cases.js';
import { MEMORY_CASES } from './memory-cases.js';
import { ENTRY_BYTES, MAP, RUNNING_MSR, TABLE_ENTRIES, TABLES, type Table } from './memory-map.js';
import { edgeDouble, edgeSingle, edgeWord } from './operands.js';
import { type Cases, type Check, ProgramWriter } from './program-writer.js';
import { DMISS, IMISS, RPA, SYSTEM_CASES } from './system-cases.js';

export const CASES: Cases = { ...INTEGER_CASES, ...MEMORY_CASES, ...FLOAT_CASES, ...SYSTEM_CASES };

/** A loop of random cases. Each pass takes other operands, and adds the results of every check to the log. */
export interface RandomProgram {
  readonly seed: number;
  /** Memory from address 0. */
  readonly image: Buffer;
  readonly checks: readonly Check[];
  readonly passes: number;
  /** The end of the log. */
  readonly end: number;
}

const CACHES_ON = 0xc000;
const CACHE_BYTES = 0x4000;
const RESERVED_FPSCR = 0x800;
/** The enables and NI. */
const FPSCR_MODES = 0xfc;
const FPSCR_STATUS_AND_ROUNDING = 0x7f003;

const highWord = (word: number): bigint => BigInt(word >>> 0) << 32n;

const ENTRIES: Readonly<Record<Table, (random: Random) => bigint>> = {
  word: (random) => highWord(edgeWord(random)),
  xer: (random) => highWord(random.word() & 0xe000007f),
  single: (random) => highWord(edgeSingle(random)),
  double: edgeDouble,
  fpscr: (random) => BigInt((edgeWord(random) & ~RESERVED_FPSCR) >>> 0),
  quietFpscr: (random) =>
    BigInt((random.word() & (random.chance(0.2) ? ~(RESERVED_FPSCR | FPSCR_MODES) : FPSCR_STATUS_AND_ROUNDING)) >>> 0),
};

function fillData(image: Buffer, random: Random): void {
  for (let at = MAP.data; at < MAP.dataEnd; at += 4) image.writeInt32BE(random.word(), at);
  for (let entry = 0; entry < TABLES.length * TABLE_ENTRIES; entry++) {
    const table = TABLES[Math.floor(entry / TABLE_ENTRIES)]!;
    image.writeBigUInt64BE(ENTRIES[table](random), MAP.tables + entry * ENTRY_BYTES);
  }
}

/** QEMU's rfi would copy the upper half of SRR1 into MSR, so the handler clears it. */
function missHandler(addressSpr: number, load: string): string[] {
  const entry = [`mfspr r1,${addressSpr}`, 'rlwinm r2,r1,0,8,19', 'ori r2,r2,0x192', `mtspr ${RPA},r2`, `${load} r1`];
  return [...entry, 'mfsrr1 r2', 'clrlwi r2,r2,16', 'mtsrr1 r2', 'rfi'];
}

function vectors({ scratch, scratch2 }: ProgramWriter, finish: number): string[] {
  const resume = (skipped: number): string[] => [
    `mfsrr0 ${scratch}`,
    `mfsrr1 ${scratch2}`,
    `addi ${scratch},${scratch},${skipped}`,
    `mtsrr0 ${scratch}`,
    'rfi',
  ];
  const handlers = new Map([
    [0x700, resume(4)],
    [0xc00, resume(0)],
    [0x1000, missHandler(IMISS, 'tlbli')],
    [0x1100, missHandler(DMISS, 'tlbld')],
  ]);
  return Array.from({ length: 0x14 }, (_, n) => 0x100 * (n + 1)).flatMap((vector) => [
    `.org ${vector}`,
    ...(handlers.get(vector) ?? [`li r3,${vector}`, `stw r3,${MAP.unexpected}(0)`, `ba ${finish}`]),
  ]);
}

/** Gives a value to every register that a case may read. */
function begin(p: ProgramWriter): void {
  p.set('r0', CACHES_ON);
  p.emit('mtspr 1008,r0', `li r0,${RUNNING_MSR}`, 'mtmsr r0', 'isync', 'li r0,0');
  for (let n = 0; n < 16; n++) p.emit(`mtsr ${n},r0`, `mtspr ${528 + n},r0`);
  for (let set = 0; set < 32; set++) {
    p.set('r0', set << 12);
    p.emit('tlbie r0');
  }
  p.set(p.logPointer, MAP.log - 4);
  p.set(p.tablePointer, MAP.tables);
  for (const n of p.freeGprs) p.load(`r${n}`);
  for (const n of p.freeFprs) p.load(`f${n}`, 'double');
  for (const register of [p.scratch2, 'CR', 'LR', 'CTR']) p.load(register);
}

/** Logs every register, which shows an instruction that has written one that is not its own. */
function endPass(p: ProgramWriter, loop: number, passes: number): void {
  p.test('nop # all registers, at the end of a pass');
  p.log(...p.freeGprs.map((n) => `r${n}`), ...p.freeFprs.map((n) => `f${n}`), 'CR', 'XER', 'LR', 'CTR');
  const { tablePointer } = p;
  p.emit(`addi ${tablePointer},${tablePointer},${ENTRY_BYTES}`);
  p.emit(`cmplwi ${tablePointer},${MAP.tables + passes * ENTRY_BYTES}`, 'beq .+8', `ba ${loop}`);
}

/** Pushes all data out of the cache by reading other lines, and ends. */
function finish(p: ProgramWriter): void {
  p.set('r3', MAP.log - 2 * CACHE_BYTES - 32);
  p.emit(`li r4,${(2 * CACHE_BYTES) / 32}`, 'mtctr r4', 'lwzu r4,32(r3)', 'bdnz .-4', 'sync');
  p.emit(`stw r3,${MAP.finished}(0)`, 'b .');
}

/** Every case comes `rounds` times, in a random order. The assembler works in `folder`. */
export function randomProgram(seed: number, rounds: number, passes: number, folder: string): RandomProgram {
  const random = new Random(seed, 'program');
  const p = new ProgramWriter(random);
  begin(p);
  const loop = p.here;
  const left = Array.from({ length: rounds }, () => Object.keys(CASES)).flat();
  while (left.length > 0) {
    const mnemonic = left.splice(random.below(left.length), 1)[0]!;
    CASES[mnemonic]!(p, mnemonic);
  }
  endPass(p, loop, passes);
  const handlers = vectors(p, p.here);
  finish(p);
  const image = assemble([...handlers, `.org ${MAP.stubs}`, ...p.stubs, `.org ${MAP.code}`, ...p.code], folder);
  fillData(image, random);
  const words = p.checks.reduce((sum, { fields }) => sum + fields.length, 0);
  return { seed, image, checks: p.checks, passes, end: MAP.log + 4 * words * passes };
}
