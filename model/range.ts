/** Returns `value` if it fits in so many bits, and throws a RangeError that names it otherwise. */
export function checkUnsigned(what: string, value: number, bits: number): number {
  const most = -1 >>> (32 - bits);
  if (typeof value === 'number' && value >>> 0 === value && value <= most) return value;
  const shown =
    typeof value === 'number' && Number.isInteger(value) && value > 9 ? `0x${value.toString(16)}` : String(value);
  throw new RangeError(
    `${what} must be a whole number from 0 to ${most > 9 ? `0x${most.toString(16)}` : most}, not ${shown}`,
  );
}
