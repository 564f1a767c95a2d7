import { InputError } from '../../../waves/files/input-error.js';
import type { Generics } from './ghdl-generics.js';
import { FUNCTIONS_PACKAGE, LOGIC_CONTEXT } from './ghdl-packages.js';
import type { Declaration, Entity } from './ghdl-source.js';
import type { VhdlType, VhdlTypes } from './ghdl-types.js';
import type { RtlPort } from './simulator.js';

export const CHECK_ENTITY = 'g2bus_check';
export const PROBE_ENTITY = 'g2bus_probe';

/** A port, or a member of a port that is a record, whose type is made of bits. */
export interface Member {
  readonly name: string;
  /** The entity's port number n has the signal `g2bus_pn`, of the subtype `g2bus_tn`. */
  readonly number: number;
  /** Such as `.address`, or empty. */
  readonly selector: string;
  readonly type: VhdlType;
  readonly direction: RtlPort['direction'];
}

export interface VhdlPort extends Member {
  readonly port: RtlPort;
}

/** A member's value as a `std_ulogic_vector`. */
export function bitsOf({ number, selector, type }: Member, width: number): string {
  const name = `g2bus_p${number}${selector}`;
  if (type.kind === 'integer') return `g2bus_bits(integer(${name}), ${width})`;
  if (!type.vector) return `g2bus_one(${name})`;
  return type.kind === 'bit' ? `to_stdulogicvector(bit_vector(${name}))` : `std_ulogic_vector(${name})`;
}

/**
 * The top entity, as the harness sees it. The harness repeats the entity's own text for each generic and each port, so
 * GHDL works out every width. A line that may fail ends with a comment that names its generic or port.
 */
export class TopEntity {
  readonly entity: Entity;
  readonly members: readonly Member[];
  readonly #generics: Generics;
  readonly #types: VhdlTypes;
  /** These wait until the design has compiled, since a missing package leaves a type unknown too. */
  readonly #refusals: string[] = [];

  constructor(entity: Entity, generics: Generics, types: VhdlTypes) {
    this.entity = entity;
    this.#generics = generics;
    this.#types = types;
    this.members = entity.ports.flatMap((port, number) => this.#membersOf(port, number, '', port.subtype));
  }

  /** An entity with no ports. The first use clause has GHDL report a fault of the user's entity at its own place. */
  wrapper(name: string, context: string, declarations: readonly string[], statements: readonly string[]): string {
    const { entity } = this;
    return [
      `use work.${entity.name};`,
      `${entity.context} ${LOGIC_CONTEXT} use work.g2bus_functions.all; ${context}`,
      `entity ${name} is end;`,
      `architecture wiring of ${name} is`,
      ...this.#generics.lines,
      ...entity.ports.map((port, n) => `subtype g2bus_t${n} is ${this.#signalSubtype(port)}; -- port ${port.name}`),
      ...declarations,
      'begin',
      ...statements,
      'end;\n',
    ].join('\n');
  }

  get instance(): string {
    const { name, ports } = this.entity;
    const associations = ports.map((port, n) => `${port.name} => g2bus_p${n}`).join(', ');
    return `dut : entity work.${name} ${this.#generics.map} ${associations && `port map (${associations})`};`;
  }

  /** One entity that holds the design, to compile, and one that does not, to run: it reports each member's bounds. */
  get probe(): string {
    const signals = this.entity.ports.map(
      ({ name, usual }, n) => `signal g2bus_p${n} : g2bus_t${n}${usual ? ` := ${usual}` : ''}; -- port ${name}`,
    );
    const reports = this.members.map((member) => {
      const { number, selector, type, name } = member;
      let bounds = ['0', '0'];
      if (type.vector) bounds = ['left', 'right'].map((end) => `g2bus_p${number}${selector}'${end}`);
      if (type.kind === 'integer') bounds = ['low', 'high'].map((end) => `integer(g2bus_t${number}'${end})`);
      const words = [...bounds.map((bound) => `integer'image(${bound})`), `g2bus_image(${bitsOf(member, 32)})`];
      return `report "g2bus port " & ${words.join(' & " " & ')}; -- port ${name}`;
    });
    return [
      FUNCTIONS_PACKAGE,
      this.wrapper(CHECK_ENTITY, '', signals, [this.instance]),
      this.wrapper(PROBE_ENTITY, '', signals, ['process begin', ...reports, 'wait; end process;']),
    ].join('\n');
  }

  /** From what the probe has printed. A vector with a null range is no port. */
  portsFrom(printed: string): VhdlPort[] {
    if (this.#refusals.length > 0) throw new InputError(this.#refusals.join('\n'));
    const lines = [...printed.matchAll(/: g2bus port (-?\d+) (-?\d+) ?(\w*)/g)];
    return this.members.flatMap((member, n) => {
      const { name, direction, type, number } = member;
      let [left, right, bits] = [Number(lines[n]![1]), Number(lines[n]![2]), lines[n]![3]!];
      const excludesZero = type.kind === 'integer' && (left > 0 || right < 0);
      if (type.kind === 'integer') {
        bits = bits.slice(left < 0 ? 0 : -right.toString(2).length);
        [left, right] = [bits.length - 1, 0];
      }
      const hasDefault = direction === 'input' && (excludesZero || this.entity.ports[number]!.usual !== undefined);
      const usual = hasDefault && /^[01]+$/.test(bits) ? { usual: `0b${bits}` } : {};
      return bits ? [{ ...member, port: { name, direction, width: bits.length, left, right, ...usual } }] : [];
    });
  }

  /** An inout has our driver too, so its signal must be resolved. */
  #signalSubtype({ mode, subtype }: Declaration): string {
    if (mode !== 'inout') return subtype;
    const { kind, vector } = this.#types.of(subtype);
    return kind === 'logic' && !vector ? 'g2bus_pin' : subtype.replace(/\bstd_ulogic_vector\b/i, 'std_logic_vector');
  }

  #membersOf(port: Declaration, number: number, selector: string, subtype: string): Member[] {
    const type = this.#types.of(subtype);
    const { kind, members } = type;
    const name = `${port.name}${selector}`;
    if (members) return members.flatMap((one) => this.#membersOf(port, number, `${selector}.${one.name}`, one.subtype));
    const isInput = port.mode === 'in';
    if (kind === 'logic' || kind === 'bit' || kind === 'boolean' || (kind === 'integer' && selector === '')) {
      const other = port.mode === 'inout' && kind === 'logic' ? 'inout' : 'output';
      return [{ name, number, selector, type, direction: isInput ? 'input' : other }];
    }
    if (!isInput || port.usual !== undefined) return [];
    this.#refusals.push(
      `${this.entity.name}: g2bus cannot drive the input ${name}, whose type is ${subtype}. Give ${port.name} a default value in ${this.entity.source.file}, or wrap the entity in one that drives it.`,
    );
    return [];
  }
}
