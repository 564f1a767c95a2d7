import { InputError } from '../../../waves/files/input-error.js';
import { suggest } from '../../../waves/files/suggest.js';
import { parseInteger } from '../parse-integer.js';
import type { Declaration, Entity } from './ghdl-source.js';
import type { VhdlType, VhdlTypes } from './ghdl-types.js';

/** Of a number for a vector that takes its width from its value. */
const USUAL_WIDTH = 32;

function vectorLiteral(
  text: string,
  number: bigint,
  { kind, constrained }: VhdlType,
  name: string,
  mark: string,
): string {
  const bits = number.toString(2);
  if (!constrained) return `"${bits.padStart(Number(/^(\d+)'/.exec(text)?.[1] ?? USUAL_WIDTH), '0')}"`;
  const digits = /^[01]+$/.test(text) ? text : '';
  const vector = `g2bus_literal("${name}", "${bits}", "${digits}", ${mark}'length)`;
  return `${mark}(${kind === 'bit' ? `to_bitvector(${vector})` : vector})`;
}

/** A value as people give one on a command line, in the form that its type needs. Any other is taken for VHDL. */
function literal(text: string, type: VhdlType, name: string, mark: string): string {
  const { kind, vector } = type;
  if (kind === 'string') return /^".*"$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`;
  if (kind === 'time') return text.replace(/^([\d.]+)([a-z]+)$/i, '$1 $2');
  if (kind === 'real') return text.replace(/^(-?\d+)(?=e|$)/i, '$1.0');
  const number = parseInteger(text.replace(/^16#(\w+)#$/, '0x$1'));
  if (vector) return number === undefined ? text : vectorLiteral(text, number, type, name, mark);
  if (kind === 'logic' || kind === 'bit') return text.length === 1 ? `'${text.toUpperCase()}'` : text;
  if (kind === 'boolean' && (number === 0n || number === 1n)) return `${number === 1n}`;
  return `${number ?? text}`;
}

/** What the harness declares for the generics, so that the ports' subtypes can name them, and its generic map. */
export interface Generics {
  readonly lines: readonly string[];
  readonly map: string;
}

export function genericsOf(entity: Entity, types: VhdlTypes, parameters: Readonly<Record<string, string>>): Generics {
  const given = new Map<Declaration, string>();
  for (const [name, value] of Object.entries(parameters)) {
    const generic = entity.generics.find((other) => other.name.toLowerCase() === name.toLowerCase());
    if (!generic) {
      const known = entity.generics.map((other) => other.name);
      const near = suggest(name, known);
      const advice = near ? `Did you mean ${near}?` : `It has ${known.join(', ') || 'none'}.`;
      throw new InputError(`${entity.name} has no generic ${name}. ${advice}`);
    }
    given.set(generic, value);
  }
  const lines = entity.generics.flatMap((generic, n) => {
    const { name, subtype, usual } = generic;
    const value = given.get(generic);
    if (value === undefined) {
      if (usual !== undefined) return [`constant ${name} : ${subtype} := ${usual};`];
      throw new InputError(`${entity.name}: the generic ${name} has no default. Give it with --param ${name}=VALUE.`);
    }
    if (/[\r\n]/.test(value)) throw new InputError(`${entity.name}: the value of --param ${name} must be one line`);
    const mark = `g2bus_g${n}`;
    const text = literal(Buffer.from(value).toString('latin1'), types.of(subtype), name, mark);
    return [`subtype ${mark} is ${subtype};`, `constant ${name} : ${mark} := ${text}; -- generic ${name}`];
  });
  const associations = Array.from(given.keys(), ({ name }) => `${name} => ${name}`);
  return { lines, map: given.size > 0 ? `generic map (${associations.join(', ')})` : '' };
}
