import { dataAddress } from './memory-cases.js';
import { RUNNING_MSR } from './memory-map.js';
import { type Case, type Cases, each, type ProgramWriter } from './program-writer.js';

export const [DMISS, DCMP, IMISS, ICMP, RPA] = [976, 977, 980, 981, 982];

/** SPRs, with the bits to try. QEMU has no write masks, and changes a BAT's address to suit its length. */
const SPRS: readonly (readonly [number: number, bits: number])[] = [
  [1, 0xe000007f],
  ...[8, 9, 18, 19, 26, 27, 272, 273, 274, 275].map((number) => [number, -1] as const),
  [25, 0xffff01ff],
  [282, 0x8000000f],
  [RPA, 0xfffff1fb],
  ...Array.from({ length: 16 }, (_, n) => [528 + n, n % 2 === 0 ? 0xfffe0000 : 0xfffe007b] as const),
];
const [FP, IR, DR, RI] = [0x2000, 0x20, 0x10, 2];

function maskedInput(p: ProgramWriter, bits: number): string {
  const register = p.gpr();
  p.input(register);
  p.set(p.scratch, bits);
  p.emit(`and ${register},${register},${p.scratch}`);
  return register;
}

function testRead(p: ProgramWriter, mnemonic: string, ...operands: (string | number)[]): void {
  const target = p.gpr();
  p.test(`${mnemonic} ${[target, ...operands].join()}`);
  p.log(target);
}

function logSprs(p: ProgramWriter, ...numbers: number[]): void {
  for (const number of numbers) {
    p.emit(`mfspr ${p.scratch},${number}`);
    p.logAs(`SPR ${number}`, p.scratch);
  }
}

/** The register that is read is often another, so two numbers that share storage would show. */
const movesSpr: Case = (p) => {
  const [number, bits] = p.random.pick(SPRS);
  p.test(`mtspr ${number},${maskedInput(p, bits)}`);
  logSprs(p, number);
  testRead(p, 'mfspr', p.random.pick(SPRS.filter(([each]) => each >= 272 || each < 18))[0]);
};

const movesSegment: Case = (p, mnemonic) => {
  const [value, segment] = [maskedInput(p, 0x70ffffff), p.random.below(16)];
  const index = p.gpr(value);
  p.set(index, (segment << 28) | (p.random.word() >>> 4));
  p.test(mnemonic.endsWith('in') ? `mtsrin ${value},${index}` : `mtsr ${segment},${value}`);
  p.emit(`mfsr ${p.scratch},${segment}`);
  p.logAs(`SR${segment}`, p.scratch);
  if (mnemonic.endsWith('in')) {
    p.input(index);
    testRead(p, 'mfsrin', index);
  } else testRead(p, 'mfsr', p.random.below(16));
};

function setMsr(p: ProgramWriter, value: number): void {
  p.emit(`li ${p.scratch},${value}`, `mtmsr ${p.scratch}`, 'isync');
}

const someMsr = ({ random }: ProgramWriter): number => random.word() & (FP | RI);

const movesMsr: Case = (p) => {
  const source = p.gpr();
  p.set(source, someMsr(p));
  p.test(`mtmsr ${source}`);
  p.log('MSR');
  testRead(p, 'mfmsr');
  setMsr(p, RUNNING_MSR);
};

/** Five instructions, after which rfi goes to `offset` from the instruction that follows it. */
function prepareReturn(p: ProgramWriter, offset: number, msr: number): void {
  p.set(p.scratch, p.here + 24 + offset);
  p.emit(`mtsrr0 ${p.scratch}`, `li ${p.scratch},${msr}`, `mtsrr1 ${p.scratch}`);
}

const returns: Case = (p) => {
  prepareReturn(p, 4 + p.random.below(4), someMsr(p));
  p.test('rfi');
  p.emit(`li ${p.scratch},-1`);
  p.logAs('the path taken', p.scratch);
  p.log('MSR');
  setMsr(p, RUNNING_MSR);
};

/** The miss handlers map each page to the one that has the same low 24 address bits. Returns the bits above those. */
function unmapped(p: ProgramWriter, address: number): number {
  const high = p.random.word() & 0xff000000;
  p.emit(`li ${p.scratch},${p.random.below(0x8000)}`, `mtsr ${high >>> 28},${p.scratch}`);
  p.set(p.scratch2, high | address);
  p.emit(`tlbie ${p.scratch2}`, 'sync');
  return high;
}

const missesData: Case = (p) => {
  const target = p.gpr();
  unmapped(p, dataAddress(p, 4));
  setMsr(p, RUNNING_MSR | DR);
  p.test(`lwz ${target},0(${p.scratch2})`);
  setMsr(p, RUNNING_MSR);
  p.log(target);
  logSprs(p, DMISS, DCMP);
};

const missesInstruction: Case = (p) => {
  const high = unmapped(p, p.here + 48);
  prepareReturn(p, high, RUNNING_MSR | IR);
  p.emit('rfi');
  p.test('bl .+4');
  prepareReturn(p, 0, RUNNING_MSR);
  p.emit('rfi');
  p.log('LR');
  logSprs(p, IMISS, ICMP);
};

/** These have no result, so the check is that they run and change nothing. */
const changesNothing: Case = (p, mnemonic) => {
  p.test(mnemonic === 'tlbie' ? `tlbie ${p.gpr()}` : mnemonic);
  p.log('CR', 'XER', 'MSR');
};

/** Supervisor and synchronising instructions. tlbld and tlbli run in the handlers of the misses. */
export const SYSTEM_CASES: Cases = {
  ...each('mtspr mfspr', movesSpr),
  ...each('mtsr mfsr mtsrin mfsrin', movesSegment),
  ...each('mtmsr mfmsr', movesMsr),
  rfi: returns,
  tlbld: missesData,
  tlbli: missesInstruction,
  ...each('sync isync eieio tlbie tlbsync', changesNothing),
};
