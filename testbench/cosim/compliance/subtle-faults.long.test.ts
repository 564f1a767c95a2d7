import { describe, expect, it } from 'vitest';
import { passed } from '../../report/findings.js';
import { compileRtl } from '../rtl.js';
import { design, EXAMPLE, NO_ICARUS, NO_VERILATOR, type Patch, patched } from '../test-support/designs.js';
import { runSuite } from './suite.js';

type Fault = readonly [name: string, test: string, effort: number, rule: string, ...patches: Patch[]];

const SLOW = { timeout: 240_000 };
const ALL_ELSE = [{ base: 0x10000, size: 0xffff0000 }];
const NEXT_64K = [{ base: 0x10000, size: 0x10000 }];
const STORED = 'wire [0:63] stored = ram[row];';
const LANES = 'write_lanes <= offer && !read ? lanes';
const IN_RANGE = 'in_range = a >> ADDRESS_BITS';
const SMALL = { ram: [{ base: 0, size: 0x1000 }] };

const ignoring = (bits: string): Patch => [IN_RANGE, `in_range = (a & ~32'h${bits}) >> ADDRESS_BITS`];
/** Read data has a wrong bit while the condition holds. */
const misreads = (condition: string, more = ''): Patch => [
  STORED,
  `${more}\nwire [0:63] stored = ram[row] ^ {8{7'd0, ${condition}}};`,
];
const counter = (bits: number, counts: string, clears = '!hreset_n') =>
  `reg [${bits}:0] count; always @(posedge clk) if (${clears}) count <= 0; else if (${counts}) count <= count + 1;`;
/** Drops the data of a write while the condition holds. */
const losesWrite = (condition: string, more = ''): Patch[] => [
  [LANES, `write_lanes <= offer && !read && !(${condition}) ? lanes`],
  [STORED, `${more}\n${STORED}`],
];
/** A reset that comes while the condition holds leaves the slave returning wrong data. */
const hurtByReset = (condition: string) =>
  misreads(
    'hurt',
    `reg hurt = 0, ran = 0; always @(posedge clk) begin ran <= hreset_n; if (ran && !hreset_n) hurt <= ${condition}; end`,
  );

// biome-ignore format: one fault a row, and then its patches
const FAULTS: readonly Fault[] = [
  ['a bit of RAM that is stuck at 0', 'march', 0.0625, 'memory-data', [STORED, "wire [0:63] stored = ram[row] & ~(row == 333 ? 64'h200 : 0);"]],
  ['a bit of RAM that is stuck at 1', 'march', 0.0625, 'memory-data', [STORED, "wire [0:63] stored = ram[row] | (row == 333 ? 64'h200 : 0);"]],
  ['two rows that are one', 'march', 0.0625, 'memory-data',
    [STORED, 'wire [0:63] stored = ram[row == 411 ? 90 : row];'], ['write_row   <= row;', 'write_row <= row == 411 ? 90 : row;']],
  ['wrong parity for one value in one lane', 'data-patterns', 0.02, 'data-parity',
    ['~^d_out[8*n+:8];', "~^d_out[8*n+:8] ^ (n == 5 && d_out[8*n+:8] == 8'h9c);"]],
  ['a decoder that ignores A0', 'address-decoder', 0.02, 'expected-value', ignoring('8000_0000')],
  ['a decoder that ignores A9', 'address-decoder', 0.02, 'expected-value', ignoring('0040_0000')],
  ['no TEA for three bytes', 'unmapped', 0.02, 'expected-value', ['{in_range &&', '{(in_range || bytes == 3 && tt[1]) &&']],
  ['a refused write that lands', 'unmapped', 0.02, 'memory-data',
    [LANES, 'write_lanes <= (offer || state == IDLE && queued != 0 && !dbb_n && !mapped && size == 2) && !read ? lanes'], ['if (!ta_n)\n', 'if (!ta_n || !tea_n)\n']],
  ['no data grant for ecowx', 'external-control', 0.02, 'dbg-timeout', ["tt[3] || tt == 5'b10100 || tt", 'tt[3] || tt']],
  ['a write lost after one of another size', 'combinations', 1, 'memory-data',
    ...losesWrite('size == 1 && address[2:0] == 6 && last == 3', 'reg [5:0] last = 0; always @(posedge clk) if (state == DONE) last <= read ? 0 : size;')],
  ['wrong data after 256 reads in a row', 'streaks', 1, 'memory-data', misreads('count[8]', counter(8, 'state == DONE', '!hreset_n || state == DONE && !read'))],
  ['one write lost, the 512th', 'endurance', 0.03, 'memory-data', ...losesWrite('count == 511', counter(16, 'state == DONE && !read && mapped'))],
  ['wrong data after 4,096 idle cycles', 'idle', 0.07, 'memory-data', misreads('count[12]', counter(12, '!count[12]', '!hreset_n || state == DONE'))],
  ['a reset under DRTRY that does harm', 'reset', 1, 'memory-data', hurtByReset('!drtry_n')],
  ['a reset in the third beat of a burst write that does harm', 'reset', 1, 'memory-data', hurtByReset('!read && beat == 2 && !ta_n')],
];

async function run(patches: readonly Patch[], options: object, system: object = { bus: 64 }, more: object = {}) {
  const rtl = await compileRtl({ files: patched(EXAMPLE.files, patches), top: EXAMPLE.top, ...more }, system);
  const suite = { ram: EXAMPLE.ram, unmapped: ALL_ELSE, timeout: 400, effort: 0.02, ...options };
  const findings = await runSuite(rtl, suite, { investigate: false });
  return { ...findings, ok: passed(findings), rules: findings.report.violations.map(({ rule }) => rule) };
}

describe.skipIf(NO_ICARUS)('subtle faults', SLOW, () => {
  it.each(FAULTS)('%s fails %s', async (_, test, effort, rule, ...patches) => {
    const { ok, rules } = await run(patches, { tests: [test], effort, ...(test === 'march' && SMALL) });
    expect([ok, rules[0]]).toEqual([false, rule]);
  });

  it.skipIf(NO_VERILATOR)('makes 65,536 transfers with no reset, with the work that Icarus gets', async () => {
    const tests = ['combinations', 'march', 'streaks', 'endurance'];
    const fault = misreads('count[16]', counter(16, 'state == DONE'));
    const found = await run([fault], { tests, effort: 0.25 }, { bus: 64 }, { sim: 'verilator' });
    expect(found.tests.map(({ status }) => status)).toEqual(['passed', 'passed', 'passed', 'failed']);
  });

  it('says how a large RAM was sampled', async () => {
    const { tests } = await run([], { tests: ['march'], effort: 1 / 64 });
    expect(tests[0].detail).toMatch(/^a sample of 3\d of the 2,048 lines.*64 times the --effort/);
  });

  it('warns of a master that is starved, and passes', async () => {
    const fixed: Patch = [
      'other_requests && (served || !owner_requests);',
      'other_requests && (owner || !owner_requests);',
    ];
    const options = { tests: ['fairness'], effort: 0.25, timeout: 2000 };
    expect(await run([fixed], options)).toMatchObject({ ok: true, rules: expect.arrayContaining(['bg-starved']) });
    expect(await run([], options)).toMatchObject({ ok: true, rules: [] });
  });

  it('warns of a data bus that is driven between tenures', async () => {
    const lingers: Patch = ['d_oe    <= offer && read;', 'd_oe <= offer && read || d_oe && !ta_n;'];
    expect((await run([lingers], { tests: ['single-reads'] })).rules).toContain('data-bus-driven');
  });
});

describe.skipIf(NO_ICARUS)('addresses that were not declared', SLOW, () => {
  const tests = ['address-decoder', 'mirrors'];

  it('names the bits that were not tested, and the option that tests them', async () => {
    const { notes } = await run([], { tests, unmapped: NEXT_64K });
    expect(notes).toEqual([expect.stringMatching(/decoding of A0-A14:.*add --unmapped 0x20000:0xfffe0000\.$/)]);
    expect((await run([], { tests })).notes).toEqual([]);
  });

  it.each([
    ['a window that repeats the RAM', '0003_0000', [], 'A14-A15'],
    ['such a window, beside an unmapped range', '0001_0000', [{ base: 0x100000, size: 0x100 }], 'A15'],
    ['a decoder of 24 bits', 'ff00_0000', [], 'A0-A7'],
  ])('warns of %s, which may be meant, and passes', async (_, bits, unmapped, named) => {
    const { ok, notes } = await run([ignoring(bits)], { tests, unmapped });
    expect(ok).toBe(true);
    expect(notes).toContainEqual(expect.stringMatching(`^Warning: g2_system ignores ${named}:.*--unmapped 0x`));
  });

  it.each([
    ['one bit', '2000_0000', [], 'A2'],
    ['the top bit', '8000_0000', [], 'A0'],
    ['several bits, though it must refuse what is not RAM', 'f000_0000', NEXT_64K, 'A0-A3'],
  ])('fails a decoder that ignores %s', async (_, bits, unmapped, named) => {
    const found = await run([ignoring(bits)], { tests, unmapped });
    expect(found.ok).toBe(false);
    expect(found.tests[1]).toMatchObject({ status: 'failed', detail: expect.stringMatching(`ignores ${named}:`) });
  });

  it('passes a design that stops at such an address, and prints nothing of it', async () => {
    let printed = '';
    const guard = 'always @(posedge clk) if (!ts_n && !in_range) begin $display("Stray"); $finish; end';
    const more = { onOutput: (text: string) => (printed += text) };
    const { ok } = await run([[STORED, `${guard}\n${STORED}`]], { tests, unmapped: [] }, { bus: 64 }, more);
    expect([ok, printed]).toEqual([true, '']);
  });

  it('leaves out external control where it stops the design', async () => {
    const guard = 'always @(posedge clk) if (!ts_n && external_control) $fatal(1, "No such device");';
    const { tests } = await run([[STORED, `${guard}\n${STORED}`]], { tests: ['burst-reads', 'external-control'] });
    expect(tests.map(({ status }) => status)).toEqual(['passed', 'not-applicable']);
  });

  it('leaves out external control where the design knows none', async () => {
    const rtl = await compileRtl(design('packaged_slave.v'), {});
    const found = await runSuite(rtl, { ...SMALL, tests: ['burst-reads', 'external-control'] });
    expect(found.tests.map(({ status }) => status)).toEqual(['passed', 'not-applicable']);
  });
});

describe.skipIf(NO_ICARUS)('the modes that the straps offer', SLOW, () => {
  const options = { tests: ['burst-reads'] };

  it.each([
    ['!narrow && !core_drtrymode', '64-bit bus, no-DRTRY'],
    ['narrow', '32-bit bus'],
    ['core_redpinmode && !core_drtrymode', 'reduced pinout, no-DRTRY'],
  ])('finds a fault when %s', async (condition, mode) => {
    const { ok, tests } = await run([misreads(condition)], options, {});
    expect([ok, tests]).toMatchObject([
      false,
      [{ status: 'failed', detail: expect.stringMatching(`^${mode}: memory-data`) }],
    ]);
  });

  it.each([
    [{ bus: 64 }, {}],
    [{ drtry: false }, {}],
    [{}, { tie: { core_32bitmode: 0 } }],
    [{}, { map: { ports: { core_redpinmode: null } } }],
  ])('keeps to one mode with %j %j', async (system, more) => {
    expect(await run([misreads('narrow')], options, system, more)).toMatchObject({ ok: true, notes: [] });
  });
});
