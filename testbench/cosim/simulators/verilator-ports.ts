import { InputError } from '../../../waves/files/input-error.js';
import type { RtlPort } from './simulator.js';

/** What Verilator's description of a design gives, whether it is XML or JSON. */
export interface Description {
  readonly ports: RtlPort[];
  /** Every file that went into the design. */
  readonly sources: string[];
}

export function spanOf(left: number, right: number): number {
  return Math.abs(left - right) + 1;
}

/** `width` is NaN for a type that is not packed. A type with no range of its own counts down to 0. */
export function portOf(
  top: string,
  name: string,
  direction: string | undefined,
  width: number,
  [left, right]: readonly [number, number] = [width - 1, 0],
): RtlPort {
  if (!Number.isNaN(width) && (direction === 'input' || direction === 'output' || direction === 'inout')) {
    return { name, direction, width, left, right };
  }
  throw new InputError(`${top}: port ${name} is not a packed vector. Wrap the design in a module with plain ports.`);
}

/** Verilator writes each byte of a path as a character. */
function fromBytes(text: string): string {
  return Buffer.from(text, 'latin1').toString();
}

/** Leaves out Verilator's own, such as `<built-in>`. */
export function sourcesOf(files: readonly string[]): string[] {
  return [...new Set(files.filter((file) => !file.startsWith('<')).map(fromBytes))];
}

/** A signal that a module or an interface declares. Only a port has a direction. */
export interface Variable {
  readonly name: string;
  readonly direction: string | undefined;
  readonly width: number;
  readonly bounds: readonly [number, number] | undefined;
}

/** A mention of a signal, or a call of a task. To `float` a signal is to connect it to an inout, or to assign z to it. */
export interface Use {
  readonly kind: 'read' | 'write' | 'float' | 'call';
  readonly name: string;
  /** The interface port in `port.name`. */
  readonly through: string | undefined;
  /** The task or function in which it stands. */
  readonly task: string | undefined;
}

export interface Instance {
  readonly name: string;
  readonly unit: string;
  /** Those ports that are connected to a whole signal or interface. */
  readonly connections: readonly { readonly port: string; readonly signal: string }[];
}

/** A module or an interface, elaborated with one set of parameters. */
export interface Unit {
  readonly name: string;
  readonly variables: readonly Variable[];
  /** The direction of each signal, by modport. */
  readonly modports: ReadonlyMap<string, ReadonlyMap<string, string>>;
  readonly instances: Instance[];
  /** Apart from those by which an interface gives its signals their start values. */
  readonly uses: Use[];
}

export function holdsZ(constant: string): boolean {
  return /'s?b[01xz]*z/.test(constant);
}
