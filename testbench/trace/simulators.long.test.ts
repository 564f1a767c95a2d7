import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacksTool, scratchFolder } from '../../waves/test-support/environment.js';
import { transactionRecord } from '../report/transactions.js';
import { checkTrace } from './check-trace.js';
import { icarusTop, verilatorMain, verilogPlayer, vhdlPlayer } from './test-support/players.js';
import { readRows, TRANSFERS, traffic, wordAt } from './test-support/traffic.js';

const ROWS = traffic();
const EXPECTED = TRANSFERS.map(({ type, address, size }) => ({
  type,
  size,
  address: `0x${address.toString(16).padStart(8, '0')}`,
  data: Array.from({ length: size / 4 }, (_, n) => wordAt(address + 4 * n).toString(16)).join(''),
  outcome: 'ok',
}));

async function expectTheTraffic(files, commands, dumps = ['dump.vcd']) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  for (const [tool, ...args] of commands.map((line) => line.split(' ')))
    execFileSync(tool, args, { cwd, stdio: 'pipe' });
  for (const dump of dumps) {
    const seen = [];
    const onTransaction = (transaction) => seen.push(transactionRecord(transaction, { masters: [] }));
    const report = await checkTrace(join(cwd, dump), { onTransaction, memory: [{ base: 0, size: 0x4000 }] });
    expect(seen).toMatchObject(EXPECTED);
    expect(report).toMatchObject({ errors: 0, notes: [] });
    expect((await readRows(join(cwd, dump))).rows).toEqual(ROWS);
  }
}

describe('the same traffic gives the same transactions', { timeout: 180_000 }, () => {
  it.skipIf(lacksTool('iverilog', 'vvp'))('from Icarus Verilog', () =>
    expectTheTraffic({ 'a.v': verilogPlayer(ROWS) + icarusTop(ROWS.length) }, ['iverilog -o a a.v', 'vvp a']),
  );

  it.skipIf(lacksTool('verilator', 'g++', 'make'))('from Verilator', () =>
    expectTheTraffic({ 'player.v': verilogPlayer(ROWS), 'main.cpp': verilatorMain(ROWS.length) }, [
      'verilator --cc --exe --trace -Wno-fatal --top-module player player.v main.cpp',
      'make -C obj_dir -f Vplayer.mk OPT_FAST=-O0 OPT_GLOBAL=-O0',
      'obj_dir/Vplayer',
    ]),
  );

  it.skipIf(lacksTool('ghdl', 'fst2vcd'))('from GHDL, as VCD and as FST', () =>
    expectTheTraffic(
      { 'a.vhd': vhdlPlayer(ROWS) },
      ['ghdl -a a.vhd', 'ghdl --elab-run tb --vcd=dump.vcd --fst=dump.fst'],
      ['dump.vcd', 'dump.fst'],
    ),
  );
});
