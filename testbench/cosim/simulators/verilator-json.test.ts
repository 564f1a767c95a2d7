import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import { NO_VERILATOR } from '../test-support/designs.js';
import { verilator } from './verilator.js';
import { readJson } from './verilator-json.js';

const saved = (name: string) => packagePath('testbench', 'cosim', 'test-support', 'verilator-5.048', name);
const TREE = readFileSync(saved('tree.txt'), 'latin1');
// As Verilator writes them: a name in bytes, and a path with escapes that are not JSON's.
const META = String.raw`{"files": {
  "a": {"filename":"<built-in>", "realpath":"<built-in>", "language":"1800-2023"},
  "e": {"filename":"ports.sv", "realpath":"/rtl/ports.sv", "language":"1800-2023"},
  "f": {"filename":"${'\xc3\xa9'} h.vh", "realpath":"/rtl\\101/\303\251 h.vh", "language":"1800-2023"}
 },"pointers": {},"ptrFieldNames": []}`;

const PORTS = [
  ['clk', 'input', 0, 0],
  ['a', 'input', 12, 31],
  ['odd.name', 'inout', 0, 0],
  ['d', 'output', 11, 0],
  ['tt', 'input', 0, 4],
  ['kind', 'input', 2, 0],
  ['pair', 'output', 6, 0],
  ['either', 'input', 6, 0],
  ['lanes', 'input', 15, 0],
  ['count', 'input', 31, 0],
  ['low', 'input', 3, -2],
  ['two__bars', 'input', 0, 0],
].map(([name, direction, left, right]) => ({ name, direction, left, right, width: Math.abs(+left! - +right!) + 1 }));

it('reads the ports and the sources from the JSON of Verilator 5.048', () => {
  expect(readJson('ports', TREE, META)).toEqual({ ports: PORTS, sources: ['ports.sv', 'é h.vh'] });
});

it.skipIf(NO_VERILATOR)('gets the same ports from the Verilator that is installed', { timeout: 240_000 }, async () => {
  const design = {
    files: [saved('ports.sv')],
    top: 'ports',
    includes: [],
    libraries: { files: [], folders: [], extensions: [] },
    defines: {},
    parameters: {},
    simArgs: [],
  };
  expect((await verilator(design)).ports).toEqual(PORTS);
});

it('refuses a port that is not packed, and a tree that it cannot read', () => {
  const unpacked = TREE.replace('"PACKARRAYDTYPE"', '"UNPACKARRAYDTYPE"');
  expect(() => readJson('ports', unpacked, META)).toThrow(/port lanes is not a packed vector/);
  expect(() => readJson('ports', TREE.slice(0, 500), META)).toThrow(/Cannot read Verilator's description/);
  expect(() => readJson('other', TREE, META)).toThrow(/no module other/);
});
