import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

export interface ReadVariable {
  readonly width: number;
  /** Each change: its time, and every bit as one of `01xz`, leftmost first. */
  readonly changes: [time: number, bits: string][];
}

export interface ReadDump {
  /** By dotted path, without a range: `bus.a`. */
  readonly variables: ReadonlyMap<string, ReadVariable>;
  /** The bits that a variable held just before a time. */
  before(path: string, time: number): string;
  /** The times at which a one-bit variable went from 0 to 1. */
  risingEdges(path: string): number[];
}

interface Node {
  kind: 'scope' | 'var';
  name: string;
  body: Node[];
  link: string;
  size: number;
}

const require = createRequire(import.meta.url);
/** vcd-stream's commands for a one-bit change, from 14 up. */
const SCALARS = '01xxzz';
/** It copies each chunk to a small stack. */
const CHUNK_BYTES = 16_384;

/** Reads a VCD with `vcd-stream`, a reader that shares nothing with ours. Its times stop at 2^32. */
export async function readBack(path: string): Promise<ReadDump> {
  const parser = await require('vcd-stream/lib/web-vcd-parser.js')(await require('vcd-stream/out/vcd.js')());
  const variables = new Map<string, ReadVariable>();
  const byIdentifier = new Map<string, ReadVariable>();
  const declare = (node: Node, scope: string): void => {
    if (node.kind === 'scope') {
      for (const child of node.body) declare(child, node.name === '.' ? '' : `${scope}${node.name}.`);
      return;
    }
    const variable = byIdentifier.get(node.link) ?? { width: node.size, changes: [] };
    byIdentifier.set(node.link, variable);
    variables.set(scope + node.name.replace(/\s*\[.*$/, ''), variable);
  };
  parser.on('$enddefinitions', () => declare(parser.info.wires, ''));
  parser.change.any((id: string, time: bigint, command: number, value?: bigint, mask?: bigint) => {
    const variable = byIdentifier.get(id)!;
    const bits = value === undefined ? SCALARS[command - 14]! : vectorBits(variable.width, value, mask!);
    variable.changes.push([Number(time), bits]);
  });

  const bytes = readFileSync(path);
  for (let start = 0; start < bytes.length; ) {
    // It corrupts a declaration that is split across chunks.
    const end = bytes.indexOf(0x0a, start + CHUNK_BYTES) + 1 || bytes.length;
    parser.write(bytes.subarray(start, end));
    start = end;
  }
  await new Promise((resolve) => parser.end(resolve));

  const changesOf = (name: string) => {
    const variable = variables.get(name);
    if (!variable) throw new Error(`${path} has no ${name}`);
    return variable.changes;
  };
  return {
    variables,
    before: (name, time) => lastBefore(changesOf(name), time),
    risingEdges: (name) =>
      changesOf(name).flatMap(([time, bits], n, all) => (bits === '1' && all[n - 1]?.[1] === '0' ? [time] : [])),
  };
}

function vectorBits(width: number, value: bigint, mask: bigint): string {
  const levels = value.toString(2).padStart(width, '0');
  if (mask === 0n) return levels;
  const unknown = mask.toString(2).padStart(width, '0');
  return [...levels].map((level, n) => (unknown[n] === '0' ? level : level === '1' ? 'z' : 'x')).join('');
}

function lastBefore(changes: ReadVariable['changes'], time: number): string {
  let low = 0;
  for (let high = changes.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (changes[middle]![0] < time) low = middle + 1;
    else high = middle;
  }
  if (low === 0) throw new Error(`No value before ${time}`);
  return changes[low - 1]![1];
}
