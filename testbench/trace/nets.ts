import type { Variable } from '../../waves/capture/capture.js';

/** One bit of a capture. */
export interface Bit {
  readonly variable: Variable;
  /** From the variable's right end. */
  readonly offset: number;
}

/** The variables of one name in one scope: a vector is one net, whether it was dumped whole, in parts or bit by bit. */
export class Net {
  readonly scope: string;
  readonly name: string;
  readonly #variables: Variable[];
  #bits: ReadonlyMap<number, Bit> | undefined;

  constructor(first: Variable) {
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

  add(variable: Variable): void {
    this.#variables.push(variable);
  }

  #gatherBits(): Map<number, Bit> {
    const bits = new Map<number, Bit>();
    // A whole vector is cheaper to follow than its bits, and its range says which end is which.
    for (const variable of this.#variables.toSorted((a, b) => b.width - a.width)) {
      const [left, right] = variable.range ?? [variable.width - 1, 0];
      for (let offset = variable.width - 1; offset >= 0; offset--) {
        const number = right + (left > right ? offset : -offset);
        if (!bits.has(number)) bits.set(number, { variable, offset });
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

/** How a map whose scope is `scope` names a net. */
export function nameFrom(scope: string, net: Net): string {
  return scope !== '' && isWithin(net.scope, scope) ? net.path.slice(scope.length + 1) : net.path;
}

/** The nets of a capture. A dump may have a million variables, so a scope's nets are made when asked for. */
export class NetIndex {
  readonly #variables = new Map<string, Variable[]>();
  readonly #nets = new Map<string, ReadonlyMap<string, Net>>();

  constructor(variables: readonly Variable[]) {
    for (const variable of variables) {
      if (!variable.logic) continue;
      const siblings = this.#variables.get(variable.scope);
      if (siblings) siblings.push(variable);
      else this.#variables.set(variable.scope, [variable]);
    }
  }

  /** Those that hold a variable with such a name. */
  scopes(name = /(?:)/): string[] {
    return [...this.#variables].flatMap(([scope, all]) => (all.some((one) => name.test(one.name)) ? [scope] : []));
  }

  in(scope: string): Net[] {
    return [...this.#byName(scope).values()];
  }

  /** Finds a dotted name under a scope, or else from the top. */
  find(scope: string, name: string): Net | undefined {
    for (const base of [scope, '']) {
      for (let dot = -1, more = true; more; dot = name.indexOf('.', dot + 1), more = dot >= 0) {
        const net = this.#byName(joinPath(base, name.slice(0, Math.max(dot, 0)))).get(name.slice(dot + 1));
        if (net) return net;
      }
    }
    return undefined;
  }

  #byName(scope: string): ReadonlyMap<string, Net> {
    const known = this.#nets.get(scope);
    if (known) return known;
    const nets = new Map<string, Net>();
    for (const variable of this.#variables.get(scope) ?? []) {
      if (nets.has(variable.name)) nets.get(variable.name)!.add(variable);
      else nets.set(variable.name, new Net(variable));
    }
    this.#nets.set(scope, nets);
    return nets;
  }
}
