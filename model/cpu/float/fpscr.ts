/** Bits of the floating-point status and control register. */
export const FPSCR = {
  FX: 1 << 31,
  FEX: 0x40000000,
  VX: 0x20000000,
  OX: 0x10000000,
  UX: 0x08000000,
  ZX: 0x04000000,
  XX: 0x02000000,
  VXSNAN: 0x01000000,
  VXISI: 0x00800000,
  VXIDI: 0x00400000,
  VXZDZ: 0x00200000,
  VXIMZ: 0x00100000,
  VXVC: 0x00080000,
  FR: 0x00040000,
  FI: 0x00020000,
  FPRF: 0x0001f000,
  FPCC: 0x0000f000,
  VXSOFT: 0x400,
  VXSQRT: 0x200,
  VXCVI: 0x100,
  VE: 0x80,
  OE: 0x40,
  UE: 0x20,
  ZE: 0x10,
  XE: 0x08,
  NI: 0x04,
  RN: 0x03,
} as const;

export const FPRF_SHIFT = 12;

export const INVALID_BITS: number =
  FPSCR.VXSNAN |
  FPSCR.VXISI |
  FPSCR.VXIDI |
  FPSCR.VXZDZ |
  FPSCR.VXIMZ |
  FPSCR.VXVC |
  FPSCR.VXSOFT |
  FPSCR.VXSQRT |
  FPSCR.VXCVI;

/** The sticky bits, each of which sets FX as it goes from 0 to 1. */
export const EXCEPTION_BITS: number = FPSCR.OX | FPSCR.UX | FPSCR.ZX | FPSCR.XX | INVALID_BITS;

const RESERVED = 0x800;
/** From VX, OX, UX, ZX and XX down to their enables. */
const ENABLE_SHIFT = 22;
const ENABLES = FPSCR.VE | FPSCR.OE | FPSCR.UE | FPSCR.ZE | FPSCR.XE;

/** FEX and VX cannot be written: they always follow from the other bits. */
export function withSummaries(value: number): number {
  const fpscr = (value & ~(FPSCR.FEX | FPSCR.VX | RESERVED)) | (value & INVALID_BITS ? FPSCR.VX : 0);
  return (fpscr >>> ENABLE_SHIFT) & fpscr & ENABLES ? fpscr | FPSCR.FEX : fpscr;
}
