import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { BusMode } from '../../../../model/protocol/mode.js';
import { scratchFolder } from '../../../../waves/test-support/environment.js';
import { EXAMPLE, patched } from '../../test-support/designs.js';

/** A fault in the example RTL, and the cheapest run of the compliance suite that was seen to find it. */
export interface ExampleFault {
  readonly name: string;
  readonly description: string;
  /** A warning is for behaviour that is legal. */
  readonly severity: 'error' | 'warning';
  readonly test: string;
  /** On Icarus. A quarter of it gives the same stimulus on Verilator. */
  readonly effort: number;
  /** Where it needs another mode than the 64-bit bus with DRTRY. */
  readonly mode?: Partial<BusMode>;
  /** The first rule that it breaks. There is none if `mirrors` finds it. */
  readonly rule?: string;
  readonly edits: readonly { readonly file: string; readonly from: string; readonly to: string }[];
}

/** Model-written: a language model wrote these faults without sight of the suite. */
export const EXAMPLE_FAULTS: readonly ExampleFault[] = JSON.parse(
  readFileSync(new URL('example-faults.json', import.meta.url), 'utf8'),
);

/** Copies of the example's files, with the fault in them. */
export function filesWithFault({ edits }: ExampleFault, folder: string = scratchFolder()): string[] {
  return EXAMPLE.files.flatMap((path) => {
    const patches = edits.filter(({ file }) => file === basename(path)).map(({ from, to }) => [from, to] as const);
    return patched([path], patches, folder);
  });
}
