import { type Declaration, declarationsAt, type VhdlSource } from './ghdl-source.js';

/** As much of a VHDL type as it takes to give it a value. Its bounds are left to GHDL. */
export interface VhdlType {
  readonly kind: 'logic' | 'bit' | 'boolean' | 'integer' | 'real' | 'time' | 'string' | 'record' | 'other';
  /** An array of that kind, with one index. */
  readonly vector?: boolean;
  readonly constrained?: boolean;
  readonly members?: readonly Declaration[];
}

const STANDARD_TYPES: readonly (readonly [RegExp, VhdlType])[] = [
  [/^(std_u?logic|u?x01z?)$/, { kind: 'logic' }],
  [/^(std_u?logic_vector|(u_|unresolved_)?(un)?signed)$/, { kind: 'logic', vector: true }],
  [/^bit$/, { kind: 'bit' }],
  [/^bit_vector$/, { kind: 'bit', vector: true }],
  [/^boolean$/, { kind: 'boolean' }],
  [/^(integer|natural|positive)$/, { kind: 'integer' }],
  [/^real$/, { kind: 'real' }],
  [/^(time|delay_length)$/, { kind: 'time' }],
  [/^string$/, { kind: 'string' }],
];
const OTHER: VhdlType = { kind: 'other' };

/** Follows a subtype through the declarations in the user's packages. */
export class VhdlTypes {
  readonly #packages: readonly VhdlSource[];

  /** Two packages may use one name, so those that `context` names are searched first. */
  constructor(sources: readonly VhdlSource[], context: string) {
    const used = new Set(context.toLowerCase().split(/\W+/));
    const packagesOf = ({ bare }: VhdlSource): string[] =>
      Array.from(bare.matchAll(/\bpackage\s+(\w+)\s+is\b/g), ([, name]) => name!);
    const rank = (source: VhdlSource): number => (packagesOf(source).some((name) => used.has(name)) ? 0 : 1);
    this.#packages = sources.filter((source) => packagesOf(source).length > 0).sort((a, b) => rank(a) - rank(b));
  }

  of(subtype: string, seen: readonly string[] = []): VhdlType {
    const mark = /(\w+)\s*(?:\(|\brange\b|$)/.exec(subtype.toLowerCase())?.[1];
    if (mark === undefined || seen.includes(mark)) return OTHER;
    const type = STANDARD_TYPES.find(([name]) => name.test(mark))?.[1] ?? this.#declared(mark, [...seen, mark]);
    return subtype.includes('(') ? { ...type, constrained: true } : type;
  }

  #declared(mark: string, seen: readonly string[]): VhdlType {
    const pattern = new RegExp(
      `\\b(type|subtype|alias)\\s+${mark}\\s+is\\b\\s*(record\\b.*?\\bend\\s+record|[^;]*)`,
      'ds',
    );
    for (const { code, bare } of this.#packages) {
      const match = pattern.exec(bare);
      if (!match) continue;
      const definition = match[2]!;
      if (match[1] !== 'type') return this.of(definition, seen);
      if (/^record\b/.test(definition)) {
        const span = match.indices![2]!;
        const body = { code: code.slice(...span), bare: definition };
        return { kind: 'record', members: declarationsAt(body, 'record'.length).found };
      }
      if (/^range\b/.test(definition)) return /\d\.\d|\bunits\b/.test(definition) ? OTHER : { kind: 'integer' };
      const [, index, element] = /^array\s*\(([^,]*)\)\s*of\b(.*)/s.exec(definition) ?? [];
      const { kind, vector } = element === undefined ? OTHER : this.of(element, seen);
      if (vector || (kind !== 'logic' && kind !== 'bit')) return OTHER;
      return { kind, vector: true, constrained: !index!.includes('<>') };
    }
    return OTHER;
  }
}
