// Text, four characters at a step: each `four` is a little-endian word, so its first character is its lowest byte.

/** The lowest bit that is set marks the first space or control character. */
export function blanksIn(four: number): number {
  return ((four - 0x21212121) | 0) & ~four & (0x80808080 | 0);
}

export function bytesBefore(blanks: number): number {
  return (31 - Math.clz32(blanks & -blanks)) >> 3;
}

export function wordEnd(view: DataView, start: number): number {
  for (let at = start; ; at += 4) {
    const blanks = blanksIn(view.getInt32(at, true));
    if (blanks !== 0) return at + bytesBefore(blanks);
  }
}

export function areDigits(four: number): boolean {
  return (four & (0xf0f0f0f0 | 0)) === 0x30303030 && (((four + 0x06060606) | 0) & 0x40404040) === 0;
}

export function valueOfDigits(four: number): number {
  const digits = four & 0x0f0f0f0f;
  const pairs = (Math.imul(digits, 10) + (digits >> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >> 16);
}
