import { InputError } from '../../../waves/files/input-error.js';
import { type DeclaredInterface, PROBE_MODULE } from './interface-declarations.js';
import type { RtlPort } from './simulator.js';
import { portOf, type Unit, type Use } from './verilator-ports.js';

/** A signal of an interface, and the port that stands for it. */
export interface Member {
  readonly name: string;
  readonly port: RtlPort;
  /** It is in the interface's own list of ports, as a clock often is. */
  readonly isPort: boolean;
}

export interface InterfacePort extends DeclaredInterface {
  readonly members: readonly Member[];
}

type Units = ReadonlyMap<string, Unit>;

/** What a module, and those to which it hands the interface on, do with the signals and tasks of one port. */
function usesThrough(units: Units, module: Unit | undefined, port: string): Use[] {
  if (!module) return [];
  const handedOn = module.instances.flatMap(({ unit, connections }) =>
    connections
      .filter(({ signal }) => signal === port)
      .flatMap((connection) => usesThrough(units, units.get(unit), connection.port)),
  );
  return [...module.uses.filter(({ through, kind }) => through === port || kind === 'call'), ...handedOn];
}

/** By signal, as the design sees it. Those that it has nothing to do with are left out, since it cannot notice them. */
function directionsOf(type: Unit, modport: string | undefined, designUses: readonly Use[]): Map<string, string> {
  const has = (uses: readonly Use[], kind: Use['kind'], name: string | undefined): boolean =>
    uses.some((use) => use.kind === kind && use.name === name);
  const uses = [...designUses, ...type.uses.filter(({ task }) => has(designUses, 'call', task))];
  const logic = type.uses.filter(({ task }) => task === undefined);
  const listed = modport === undefined ? undefined : type.modports.get(modport);
  const isRead = (name: string): boolean => (listed ? listed.get(name) === 'input' : has(uses, 'read', name));
  const readsLogic = logic.some(({ kind, name }) => kind === 'write' && isRead(name));
  const directionOf = (name: string, own: string | undefined): string | undefined => {
    // What the interface works out for itself is no pin.
    if (has(logic, 'write', name) && listed?.get(name) !== 'output') return undefined;
    if (listed?.has(name)) return listed.get(name);
    if (has(uses, 'float', name)) return has(uses, 'read', name) ? 'inout' : 'output';
    if (has(uses, 'write', name)) return own === 'inout' ? own : 'output';
    return isRead(name) || (has(logic, 'read', name) && (readsLogic || own === 'input')) ? 'input' : undefined;
  };
  return new Map(
    type.variables.flatMap(({ name, direction: own }) => {
      const direction = directionOf(name, own);
      return direction === undefined ? [] : [[name, direction] as const];
    }),
  );
}

/** Gives each signal of each interface port as a port of its own, named as in `bus.ts_n`. `all` describes the probe. */
export function flattenInterfaces(
  top: string,
  declared: readonly DeclaredInterface[],
  all: readonly Unit[],
): { ports: RtlPort[]; interfaces: InterfacePort[] } {
  const units = new Map(all.map((unit) => [unit.name, unit]));
  const unitOf = (instance: string): Unit =>
    units.get(units.get(PROBE_MODULE)!.instances.find(({ name }) => name === instance)!.unit)!;
  const module = unitOf('dut');
  const ports = module.variables
    .filter(({ direction }) => direction !== undefined)
    .map(({ name, direction, width, bounds }) => portOf(top, name, direction, width, bounds));
  // The bus clock and the reset often come both by themselves and through each interface.
  const shared = new Map(ports.filter(({ direction }) => direction === 'input').map((port) => [port.name, port]));
  const interfaces = declared.map((port, n) => {
    const type = unitOf(`interface${n}`);
    const directions = directionsOf(type, port.modport, usesThrough(units, module, port.name));
    const renamed = [...(type.modports.get(port.modport ?? '')?.keys() ?? [])].find(
      (name) => !type.variables.some((variable) => variable.name === name),
    );
    if (renamed)
      throw new InputError(
        `${top}: ${port.name}.${renamed} is an expression in a modport. Wrap the design in a module with plain ports.`,
      );
    const members = type.variables.flatMap(({ name, direction: own, width, bounds }): Member[] => {
      if (!directions.has(name)) return [];
      const flat = portOf(top, `${port.name}.${name}`, directions.get(name), width, bounds);
      const same = flat.direction === 'input' && /cl(oc)?k|rst|reset/i.test(name) ? shared.get(name) : undefined;
      if (same?.width !== width) ports.push(flat);
      return [{ name, port: same?.width === width ? same : flat, isPort: own !== undefined }];
    });
    return { ...port, members };
  });
  return { ports, interfaces };
}
