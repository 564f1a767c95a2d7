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
