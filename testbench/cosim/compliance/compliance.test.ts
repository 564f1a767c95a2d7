import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import { design, EXAMPLE, NO_ICARUS, patched } from '../test-support/designs.js';
import { TESTS } from './catalogue.js';
import { type ComplianceOptions, compliance } from './compliance.js';
import { passes, SMALL_RAM } from './test-support/passes.js';

it('has every test in the guide', () => {
  const guide = readFileSync(packagePath('docs', 'compliance.md'), 'utf8');
  expect(TESTS.filter(({ name }) => !guide.includes(`\`${name}\``))).toEqual([]);
});

it.each([
  [{ bail: 'no' }, /bail is one of true, false/],
  [{ effort: 0 }, /effort is a number above 0/],
  [{ effort: '2' }, /effort is a number above 0.*not "2"/],
  [{ random: 1.5 }, /random is a whole number/],
  [{ tests: 'march' }, /tests is a list of names/],
  [{ unmapped: { base: 0, size: 64 } }, /unmapped is a list of/],
  [{ unmapped: [{ base: 0x10000, length: 64 }] }, /range of unmapped/],
  [{ drtry: 0 }, /drtry/],
])('refuses the option %j', async (option, message) => {
  await expect(compliance({ ...EXAMPLE, ...option } as ComplianceOptions)).rejects.toThrow(message);
});

describe.skipIf(NO_ICARUS)('the example', () => {
  it('passes at the top of the address space, in a region that is not aligned', async () => {
    const ram = [{ base: 0xffff0010, size: 0xfff0 }];
    await passes({
      ...EXAMPLE,
      ram,
      parameters: { BASE: 0xffff0000 },
      tests: ['walking-address', 'random'],
      random: 200,
    });
  });
});

describe.skipIf(NO_ICARUS)('a design that says little', () => {
  const slave = design('packaged_slave.v');

  it('leaves time for a reset synchronizer', async () => {
    const files = patched(slave.files, [
      ['or posedge RST)\n    if (RST)', ')\n    if (held[2])'],
      ['  integer n;', '  integer n; reg [2:0] held; always @(posedge CLK) held <= {held, RST};'],
    ]);
    await passes({ ...slave, files, ram: SMALL_RAM, tests: ['burst-reads', 'reset'] });
  });

  it('asks where the RAM is when there is none at address 0', async () => {
    const moved = { ...slave, parameters: { BASE: 0x8000 }, timeout: 100 };
    await expect(compliance(moved)).rejects.toThrow(/Say where its RAM is with --memory/);
  });

  it('does not pass a master that never moves', async () => {
    const halted = { ...design('counter_master.v'), tie: { halt: 1 }, tests: ['rtl-master'] };
    await expect(compliance(halted)).rejects.toThrow(/started no transaction.*--tie/);
  });

  it('does not pass when no test applies', async () => {
    await expect(compliance({ ...slave, ram: SMALL_RAM, tests: ['snoops'] })).rejects.toThrow(/No test applies/);
  });
});
