import { ADDRESS_SPACE, type AddressRange } from '../../../model/protocol/address-space.js';
import { hex } from '../../../model/protocol/hex.js';
import { InputError } from '../../../waves/files/input-error.js';

/** In the order in which a message names two that overlap. */
const KINDS = {
  other: "other slave's range",
  io: 'I/O range',
  rom: 'ROM',
  unmapped: 'unmapped range',
  ram: 'memory',
} as const;
/** Two ranges of RAM, or two that are unmapped, may share addresses. */
const MAY_REPEAT: readonly string[] = ['ram', 'unmapped'];

export type RangeKind = keyof typeof KINDS;
/** What the user has said of the address space. */
export type AddressMap = { readonly [Kind in RangeKind]?: readonly AddressRange[] | undefined };

/** As the command's options take it. */
export function rangeText({ base, size }: AddressRange): string {
  return `${hex(base, 1)}:0x${size.toString(16)}`;
}

export function overlaps(a: AddressRange, b: AddressRange): boolean {
  return Math.max(a.base, b.base) < Math.min(a.base + a.size, b.base + b.size);
}

/** The addresses that none of the ranges holds. */
export function gapsBetween(ranges: readonly AddressRange[]): AddressRange[] {
  const gaps: AddressRange[] = [];
  let next = 0;
  for (const { base, size } of [...ranges.toSorted((a, b) => a.base - b.base), { base: ADDRESS_SPACE, size: 0 }]) {
    if (base > next) gaps.push({ base: next, size: base - next });
    next = Math.max(next, base + size);
  }
  return gaps;
}

/** What is left of `ranges` when `holes` are cut out of them. */
export function withoutRanges(ranges: readonly AddressRange[], holes: readonly AddressRange[]): AddressRange[] {
  return ranges.flatMap((range) => gapsBetween([...gapsBetween([range]), ...holes]));
}

/** Throws an `InputError` for an address that is said to be two things. */
export function refuseOverlaps(map: AddressMap): void {
  const all = (Object.keys(KINDS) as RangeKind[]).flatMap((kind) =>
    (map[kind] ?? []).map((range) => ({ kind, range })),
  );
  for (const [index, { kind, range }] of all.entries()) {
    const later = all
      .slice(index + 1)
      .find((each) => overlaps(range, each.range) && !(each.kind === kind && MAY_REPEAT.includes(kind)));
    if (!later) continue;
    throw new InputError(
      `The ${KINDS[kind]} at ${rangeText(range)} overlaps the ${KINDS[later.kind]} at ${rangeText(later.range)}. ` +
        'Give each address in one range only.',
    );
  }
}
