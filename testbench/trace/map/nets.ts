import { splitRange, type Tap, type Variable } from '../../../waves/capture/capture.js';
import { addTo } from '../../../waves/grouping.js';
import { QUARTUS_TAIL, splitHierarchy } from '../names/pin-names.js';
import type { Yielder } from '../yielder.js';

/** One bit of a capture. */
export interface Bit {
  readonly variable: Variable;
  /** From the variable's right end. */
  readonly offset: number;
}

/** A variable where its name puts it. That is where it was declared, unless the name has a hierarchy of its own. */
interface Placed extends Pick<Variable, 'scope' | 'name' | 'range' | 'width'> {
  readonly original?: Variable;
}

function originalOf(placed: Placed): Variable {
  return placed.original ?? (placed as Variable);
}

function place(variable: Variable): Placed {
  if (!/[|/~]/.test(variable.name)) return variable;
  const parts = splitHierarchy(variable.name);
  const last = parts.pop()!;
  // `a[3]~reg0` is a bit of `a`.
  const indexed = splitRange(last.replace(QUARTUS_TAIL, ''));
  const isBit = indexed.range !== undefined && variable.range === undefined && variable.width === 1;
  if (parts.length === 0 && !isBit && last === variable.name) return variable;
  const { name, range } = isBit ? indexed : { name: last, range: variable.range };
  return { scope: joinPath(variable.scope, parts.join('.')), name, range, width: variable.width, original: variable };
}

/** The variables of one name in one scope: a vector is one net, whether it was dumped whole, in parts or bit by bit. */
export class Net {
  readonly scope: string;
  readonly name: string;
  readonly #variables: Placed[];
  #bits: ReadonlyMap<number, Bit> | undefined;

  constructor(first: Placed) {
    this.scope = first.scope;
    this.name = first.name;
    this.#variables = [first];
  }

  get path(): string {
    return joinPath(this.scope, this.name);
  }

  get width(): number {
    return this.#variables.length === 1 ? this.#variables[0]!.width : this.bits.size;
  }

  /** By declared number, leftmost first. A vector with no range counts down to 0. */
  get bits(): ReadonlyMap<number, Bit> {
    this.#bits ??= this.#gatherBits();
    return this.#bits;
  }

  get firstBit(): Bit {
    return this.bits.values().next().value!;
  }

  add(variable: Placed): void {
    this.#variables.push(variable);
  }

  #gatherBits(): Map<number, Bit> {
    const bits = new Map<number, Bit>();
    // A whole vector is cheaper to follow than its bits, and its range says which end is which.
    for (const variable of this.#variables.toSorted((a, b) => b.width - a.width)) {
      const [left, right] = variable.range ?? [variable.width - 1, 0];
      for (let offset = variable.width - 1; offset >= 0; offset--) {
        const number = right + (left > right ? offset : -offset);
        if (!bits.has(number)) bits.set(number, { variable: originalOf(variable), offset });
      }
    }
    const [first = 0, second = 0] = bits.keys();
    return new Map([...bits].sort(([a], [b]) => (first > second ? b - a : a - b)));
  }
}

export function joinPath(outer: string, inner: string): string {
  return outer === '' || inner === '' ? outer + inner : `${outer}.${inner}`;
}

export function isWithin(scope: string, outer: string): boolean {
  return outer === '' || scope === outer || scope.startsWith(`${outer}.`);
}

/** The scopes around one, from the nearest to the top. */
export function outerScopes(scope: string): string[] {
  const outer: string[] = [];
  for (let end = scope.lastIndexOf('.'); end > 0; end = scope.lastIndexOf('.', end - 1))
    outer.push(scope.slice(0, end));
  return scope === '' ? [] : [...outer, ''];
}

/** The same for two bits only if they are one wire under two names. */
export function wireKey({ variable, offset }: Bit): string {
  return `${variable.signal}:${offset}`;
}

/** Copies each bit to its own place in some words, from `firstWord` on. */
export function bitTaps(bits: readonly Bit[], firstWord: number): Tap[] {
  return bits.map(({ variable: { signal }, offset }, n) => {
    return { signal, offset, width: 1, word: firstWord + (n >> 5), shift: n & 31, invert: false };
  });
}

/** How a map whose scope is `scope` names a net. */
export function nameFrom(scope: string, net: Net): string {
  return scope !== '' && isWithin(net.scope, scope) ? net.path.slice(scope.length + 1) : net.path;
}

function gather(nets: Map<string, Net>, variable: Placed): void {
  const net = nets.get(variable.name);
  if (net) net.add(variable);
  else nets.set(variable.name, new Net(variable));
}

/** The nets of a capture. A dump may have a million variables, so a scope's nets are made when asked for. */
export class NetIndex {
  readonly #variables = new Map<string, Placed[]>();
  /** The variables that their names moved, by their declared paths, under which a map may name them too. */
  readonly #moved = new Map<string, Variable[]>();
  readonly #nets = new Map<string, ReadonlyMap<string, Net>>();

  constructor(variables: readonly Variable[]) {
    for (const variable of variables) {
      if (!variable.logic) continue;
      const placed = place(variable);
      addTo(this.#variables, placed.scope, placed);
      if (placed !== variable) addTo(this.#moved, joinPath(variable.scope, variable.name), variable);
    }
  }

  /** Those that hold a variable with such a name. */
  scopes(name = /(?:)/): string[] {
    return [...this.#variables].flatMap(([scope, all]) => (all.some((one) => name.test(one.name)) ? [scope] : []));
  }

  in(scope: string): Net[] {
    return [...this.#byName(scope).values()];
  }

  /** As `in`, with pauses. */
  async load(scope: string, yielder: Yielder): Promise<Net[]> {
    if (!this.#nets.has(scope)) {
      const nets = new Map<string, Net>();
      await yielder.each(this.#variables.get(scope) ?? [], (variable) => gather(nets, variable));
      this.#nets.set(scope, nets);
    }
    return this.in(scope);
  }

  /** Finds a dotted name under a scope, or else from the top. */
  find(scope: string, name: string): Net | undefined {
    for (const base of [scope, '']) {
      for (let dot = -1, more = true; more; dot = name.indexOf('.', dot + 1), more = dot >= 0) {
        const net = this.#byName(joinPath(base, name.slice(0, Math.max(dot, 0)))).get(name.slice(dot + 1));
        if (net) return net;
      }
      const [first, ...others] = this.#moved.get(joinPath(base, name)) ?? [];
      if (!first) continue;
      const net = new Net(first);
      for (const other of others) net.add(other);
      return net;
    }
    // The reader of a table may have split a heading into scopes, or dropped its path.
    const parts = splitHierarchy(name.replace(QUARTUS_TAIL, ''));
    if (parts.length === 1) return parts[0] === name ? undefined : this.#byName(scope).get(parts[0]!);
    return (
      this.#byName(joinPath(scope, parts.slice(0, -1).join('.'))).get(parts.at(-1)!) ??
      this.#byName('').get(parts.at(-1)!)
    );
  }

  #byName(scope: string): ReadonlyMap<string, Net> {
    const known = this.#nets.get(scope);
    if (known) return known;
    const nets = new Map<string, Net>();
    for (const variable of this.#variables.get(scope) ?? []) gather(nets, variable);
    this.#nets.set(scope, nets);
    return nets;
  }
}
