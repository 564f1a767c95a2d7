import { shown } from './arguments.js';

/** Bits of the machine state register. */
export const MSR = {
  POW: 0x00040000,
  TGPR: 0x00020000,
  ILE: 0x00010000,
  EE: 0x8000,
  PR: 0x4000,
  FP: 0x2000,
  ME: 0x1000,
  FE0: 0x0800,
  SE: 0x0400,
  BE: 0x0200,
  FE1: 0x0100,
  CE: 0x0080,
  IP: 0x0040,
  IR: 0x0020,
  DR: 0x0010,
  RI: 0x0002,
  LE: 0x0001,
} as const;

/** Bits of HID0. EMCP is the sign bit in JavaScript's bitwise operators; registers take either sign. */
export const HID0 = {
  EMCP: 0x80000000,
  EBA: 0x20000000,
  EBD: 0x10000000,
  SBCLK: 0x08000000,
  ECLK: 0x02000000,
  PAR: 0x01000000,
  DOZE: 0x00800000,
  NAP: 0x00400000,
  SLEEP: 0x00200000,
  DPM: 0x00100000,
  ICE: 0x8000,
  DCE: 0x4000,
  ILOCK: 0x2000,
  DLOCK: 0x1000,
  ICFI: 0x0800,
  DCFI: 0x0400,
  IFEM: 0x0080,
  FBIOB: 0x0010,
  ABE: 0x0008,
  NOOPTI: 0x0001,
} as const;

/** Bits of HID2. `IWLCK2` locks two ways of the instruction cache, and so on. */
export const HID2 = {
  LET: 0x08000000,
  HBE: 0x00040000,
  IWLCK1: 0x2000,
  IWLCK2: 0x4000,
  IWLCK3: 0x6000,
  DWLCK1: 0x20,
  DWLCK2: 0x40,
  DWLCK3: 0x60,
} as const;

const G2_REGISTERS = [
  'MSR',
  'HID0',
  'HID1',
  'HID2',
  'SRR0',
  'SRR1',
  'DEC',
  'TBL',
  'TBU',
  'DAR',
  'DSISR',
  'EAR',
  'IABR',
] as const;
const G2_LE_REGISTERS = ['CSRR0', 'CSRR1', 'SVR', 'IABR2', 'DABR', 'DABR2', 'IBCR', 'DBCR'] as const;
export const REGISTER_NAMES = [...G2_REGISTERS, ...G2_LE_REGISTERS] as const;
/** A register that bears on the pins, by its name in the manual. */
export type RegisterName = (typeof REGISTER_NAMES)[number];

/** G2_LE adds true little-endian mode, the critical interrupt, SVR, and the watchpoints. */
export type Variant = 'G2' | 'G2_LE';

/** The registers that bear on the pins, as signed 32-bit values. */
export class Registers implements Record<RegisterName, number> {
  MSR = 0;
  HID0 = 0;
  HID1 = 0;
  HID2 = 0;
  SRR0 = 0;
  SRR1 = 0;
  DEC = -1;
  TBL = 0;
  TBU = 0;
  DAR = 0;
  DSISR = 0;
  EAR = 0;
  IABR = 0;
  CSRR0 = 0;
  CSRR1 = 0;
  SVR = 0;
  IABR2 = 0;
  DABR = 0;
  DABR2 = 0;
  IBCR = 0;
  DBCR = 0;
  /** The instruction after the latest fetch, which an exception saves. */
  nextAddress = 0;
  readonly variant: Variant;

  constructor(variant: Variant) {
    this.variant = variant;
  }
}

export function checkRegister(name: RegisterName, variant: Variant): void {
  if (!REGISTER_NAMES.includes(name))
    throw new RangeError(`"${name}" is no register; use ${REGISTER_NAMES.join(', ')}`);
  if (variant === 'G2' && G2_LE_REGISTERS.some((only) => only === name))
    throw new RangeError(`Only the G2_LE has ${name}`);
}

/** Returns the value as a register holds it. */
export function checkRegisterWrite(name: RegisterName, value: number, variant: Variant): number {
  checkRegister(name, variant);
  if (name === 'HID1' || name === 'SVR') throw new RangeError(`${name} is read-only: pins give its value`);
  if (!Number.isInteger(value) || value < -(2 ** 31) || value >= 2 ** 32)
    throw new RangeError(`${name} holds 32 bits, not ${shown(value)}`);
  const modes = name === 'HID0' ? value & (HID0.DOZE | HID0.NAP | HID0.SLEEP) : 0;
  if (modes & (modes - 1)) throw new RangeError('HID0 may have only one of DOZE, NAP and SLEEP set');
  return value & ~absentBits(name, variant);
}

/** The bits that only the G2_LE has, and that read as 0 on the plain G2. */
export function absentBits(name: RegisterName, variant: Variant): number {
  if (variant !== 'G2') return 0;
  return name === 'HID2' ? HID2.LET | HID2.HBE : name === 'MSR' ? MSR.CE : 0;
}

/** A four-way cache keeps one way unlocked, whatever the field asks for. */
export function lockedWays(hid2: number, cache: 'instruction' | 'data'): number {
  return Math.min(3, (hid2 >>> (cache === 'data' ? 5 : 13)) & 7);
}
