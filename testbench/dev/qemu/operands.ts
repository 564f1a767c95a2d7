// Random operands that lie mostly where arithmetic goes wrong: at the ends of ranges, and next to ties.
import type { Random } from '../../agents/random.js';

/** Runs of ones and zeros, single bits, and plain noise. */
function pattern(random: Random, width: number): bigint {
  const bit = (): bigint => 1n << BigInt(random.below(width + 1));
  const noise = (BigInt(random.word()) << 32n) ^ BigInt(random.word() >>> 0);
  const shapes = [0n, -1n, 1n, bit(), bit() - 1n, -bit(), bit() | bit(), bit() - bit(), noise & -bit(), noise, noise];
  return BigInt.asUintN(width, random.pick(shapes));
}

/** Signed. */
export function edgeWord(random: Random): number {
  if (random.chance(0.15)) return random.below(72) - 4;
  if (random.chance(0.15)) return (random.pick([0x80, 0x8000, 0x10000, 2 ** 31]) + random.below(3) - 1) | 0;
  return Number(pattern(random, 32)) | 0;
}

function edgeFloat(random: Random, exponentBits: number, fractionBits: number, landmarks: readonly number[]): bigint {
  const top = 2 ** exponentBits - 1;
  const sign = BigInt(random.below(2)) << BigInt(exponentBits + fractionBits);
  if (random.chance(0.08)) return sign | (BigInt(random.pick([0, top])) << BigInt(fractionBits));
  const near = (top >> 1) + random.pick(landmarks) + random.below(5) - 2;
  const exponent = random.chance(0.1) ? random.below(top) : Math.min(Math.max(near, 0), top);
  return sign | (BigInt(exponent) << BigInt(fractionBits)) | pattern(random, fractionBits);
}

/** Powers of two at which a sum, a product or a conversion to a word or a single changes its nature. */
const SINGLE_LANDMARKS = [-128, -126, -102, -75, -63, -24, 0, 0, 0, 0, 24, 31, 64, 126, 127];
const DOUBLE_LANDMARKS = [-1024, -1022, -969, -537, -511, -149, -138, -126, -53, 0, 0, 0, 0, 31, 53, 127, 512, 1023];

/** The 32 bits of a single. */
export function edgeSingle(random: Random): number {
  return Number(edgeFloat(random, 8, 23, SINGLE_LANDMARKS));
}

/** The 64 bits of a double. */
export function edgeDouble(random: Random): bigint {
  return edgeFloat(random, 11, 52, DOUBLE_LANDMARKS);
}
