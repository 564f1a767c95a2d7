import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacksTool, scratchFolder } from '../../waves/test-support/environment.js';
import { assemble, CROSS_GCC, EXAMPLES, HELLO, HELLO_TEXT } from '../stimulus/firmware/test-support/programs.js';
import { g2bus } from './test-support/command.js';
import { GDB, RemoteClient, startDebuggee, startGdb } from './test-support/gdb.js';

const EXIT = ['--exit', '0xf0001000'];
const ENDS = ['--uart', '0xf0000000', ...EXIT];

async function debug(args, elf, commands, cwd?) {
  const debuggee = await startDebuggee(args, cwd);
  const log = await startGdb(debuggee, elf, commands).log;
  return { log, ...(await debuggee.ended) };
}

const changesIn = (vcd) => readFileSync(vcd, 'utf8').split('$enddefinitions')[1];

/** The log has each of these, in this order. */
function expectInOrder(log, ...parts) {
  const quoted = parts.map((part) => (part instanceof RegExp ? part.source : part.replace(/[^\w\s]/g, '\\$&')));
  expect(log).toMatch(new RegExp(quoted.join('[\\s\\S]*')));
}

describe.skipIf(lacksTool(GDB, CROSS_GCC))('--gdb, with the real GDB', () => {
  it('debugs the demo, and leaves every pin as it is in a run without it', async () => {
    const [plain, debugged] = ['plain.vcd', 'debugged.vcd'].map((name) => join(scratchFolder(), name));
    const args = ['run', HELLO, ...ENDS, '--seed', '3', '--vcd'];
    const { log, status, stdout } = await debug([...args, debugged], HELLO, [
      'break count_primes',
      'continue',
      'backtrace',
      'p/x $hid0',
      'p/x $dbat1u',
      'info registers f1',
      'watch ((char *)&composite)[9]',
      'continue',
      'delete',
      'awatch ((char *)&composite)[999]',
      'continue',
      'delete',
      'rwatch ((char *)&composite)[998]',
      'continue',
      'delete',
      'stepi 3',
      'hbreak *report',
      'continue',
      'p $r3',
      'x/10ub &composite',
      'x/bx 0xf0000000',
      'monitor address 0xf0000000',
      'x/x 0x40000000',
      'finish',
      'continue',
    ]);
    expectInOrder(
      log,
      'in _start',
      'Breakpoint 1, ',
      'in count_primes',
      /#1 .* in main/,
      '= 0xc000\n',
      '= 0xf0001ffe\n',
      'raw 0x0000000000000000',
      'Old value = 0',
      'New value = 1',
      '(read/write) watchpoint 3',
      'New value = 1',
      'read watchpoint 4',
      'Value = 1',
      'in report',
      '= 168\n',
      /0\t0\t0\t0\t1\t0\t1\t0\n.*1\t1\n/,
      'Cannot access memory at address 0xf0000000',
      "a device's register",
      'Cannot access memory at address 0x40000000',
      'in main',
      'exited normally',
    );
    expect([status, stdout.startsWith(HELLO_TEXT)]).toEqual([0, true]);
    g2bus([...args, plain]);
    const [before, after] = [plain, debugged].map(changesIn);
    expect(before.length > 100_000 && after === before).toBe(true);
  });

  it('writes registers, data and cached code, and calls a function', async () => {
    const { log, stdout, status } = await debug(['run', HELLO, ...ENDS], HELLO, [
      'break *count_primes',
      'continue',
      'set var ((char *)&composite)[997] = 1',
      'p (int)((char *)&composite)[997]',
      'set $f2 = 1.5',
      'info registers f2',
      'set $pvr = 1',
      'delete',
      'break *report',
      'continue',
      'p $r3',
      'delete',
      'call ((void (*)(int))report)(5)',
      'set var *(int *)report = 0x4e800020',
      'continue',
    ]);
    expectInOrder(
      log,
      '= 1\n',
      'raw 0x3ff8000000000000',
      'Could not write register "pvr"',
      '= 167\n',
      'exited with code 01',
    );
    expect(stdout).toMatch(/^Hello from the G2.\nThere are 5 primes below 1000.\n\n/);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/FAIL: 1 of 1 test failed\n$/)]);
  });

  it('shows cores as threads, and loses no hit of a breakpoint', async () => {
    const elf = assemble(
      'li 4, 5; mtctr 4; again: lwz 5, 0x100(0); bdnz again; cmpwi 3, 0; bne .; li 4, 99; mtctr 4; bdnz .; exit 3',
    );
    const { log, status } = await debug(['run', elf, ...EXIT, '--cores', '2', '--reg', '1:r3=1'], elf, [
      'info threads',
      'thread 2',
      'p $r3',
      'break *again',
      'ignore 1 100',
      'continue',
      'info breakpoints',
    ]);
    expectInOrder(log, '(core0)', '(core1)', '= 1\n', 'exited normally', 'hit 10 times');
    expect(status).toBe(0);
  });

  it('leaves the pins of several cores as they are, too', async () => {
    const elf = assemble(
      'li 4, 3; mtctr 4; again: addi 5, 5, 1; stw 5, 0x100(0); bdnz again; cmpwi 3, 0; bne .; exit 3',
    );
    const [plain, debugged] = ['plain.vcd', 'debugged.vcd'].map((name) => join(scratchFolder(), name));
    const args = ['run', elf, ...EXIT, '--cores', '2', '--reg', '1:r3=1', '--vcd'];
    const { log } = await debug([...args, debugged], elf, ['dprintf *again,"%d\\n",*(int *)0x100', 'continue']);
    g2bus([...args, plain]);
    expect(log.match(/^\d$/gm).length).toBeGreaterThan(4);
    expect(changesIn(debugged) === changesIn(plain)).toBe(true);
  });

  it('stops at a fault with its report, and at Ctrl-C', async () => {
    const elf = assemble('li 3, 7; 1: cmpwi 3, 7; beq 1b; sc');
    const debuggee = await startDebuggee(['run', elf, ...EXIT]);
    const commands = [
      'shell (sleep 0.5; kill -INT $PPID) &',
      'continue',
      'set $r3 = 8',
      'continue',
      'p/x $srr0',
      'continue',
    ];
    expectInOrder(
      await startGdb(debuggee, elf, commands).log,
      'SIGINT',
      'system call exception',
      'SIGSEGV',
      '= 0x2010\n',
      'terminated with signal',
    );
    expect((await debuggee.ended).status).toBe(1);
  });

  it('serves a little-endian program', async () => {
    const elf = assemble('lis 3, 0x1122; ori 3, 3, 0x3344; stw 3, 0x100(0); here: li 3, 0; exit 3', '-mlittle-endian');
    const { log } = await debug(['run', elf, ...EXIT], elf, [
      'break *here',
      'continue',
      'p/x $r3',
      'x/wx 0x100',
      'x/bx 0x100',
      'kill',
    ]);
    expectInOrder(log, '= 0x11223344', '0x11223344', '0x44\n', 'killed');
  });

  it.skipIf(lacksTool('iverilog'))(
    "under cosim, reads what is known of a design's memory, and writes its RAM",
    async () => {
      const map = ['--memory', '0:64K', '--rom', '0xfff00000:8K', '--io', '0xf0002000:8'];
      const { log, status, stdout } = await debug(
        ['cosim', 'soc.v', 'boot.elf', '--top', 'soc', ...map, ...ENDS],
        join(EXAMPLES, 'boot.elf'),
        [
          'break *main',
          'continue',
          'x/i $pc',
          'x/x 0x9000',
          'monitor address 0x9000',
          'x/x 0xf0002000',
          'set var *(int *)$pc = 0',
          'set var *(int *)0x9000 = 0x1234',
          'stepi',
          'x/x 0x9000',
          'detach',
        ],
        EXAMPLES,
      );
      expectInOrder(
        log,
        '<main>:\tstwu',
        'Cannot access memory at address 0x9000',
        'has not shown',
        'Cannot access memory at address 0xf0002000',
        'Cannot access memory at address 0xfff',
        '0x00001234',
        'detached',
      );
      expect([status, stdout]).toEqual([0, expect.stringContaining('RAM is good')]);
    },
  );

  it.skipIf(lacksTool('iverilog'))("under attach, patches code and data in the design's RAM", async () => {
    const cwd = scratchFolder();
    const names = ['soc/soc.v', 'soc/soc_tb.v', 'g2_system.v', 'g2_arbiter.v', 'g2_sram.v'];
    writeFileSync(join(cwd, 'g2.v'), g2bus(['hdl']).stdout);
    execFileSync('iverilog', ['-g2012', '-o', 'soc.vvp', 'g2.v', ...names.map((name) => join(EXAMPLES, '..', name))], {
      cwd,
    });
    const elf = assemble('li 3, 1; stw 3, 0x100(0); here: li 4, 0; lwz 3, 0x100(0); add 3, 3, 4; exit 3');
    const { log, stdout } = await debug(
      ['attach', elf, '--memory', '0:64K', ...EXIT, '--json', '--', 'vvp', 'soc.vvp'],
      elf,
      [
        'break *here',
        'continue',
        'x/x 0x100',
        'set var *(int *)0x100 = 4',
        'set var *(int *)here = 0x38800002',
        'continue',
      ],
      cwd,
    );
    expectInOrder(log, '0x00000001', 'exited with code 06');
    expect(JSON.parse(stdout)).toMatchObject({ violations: [], exitCode: 6 });
  });
});

describe.skipIf(lacksTool(CROSS_GCC))('--gdb, packet by packet', () => {
  const hex = (value) => value.toString(16).padStart(8, '0');

  it('reads through the TLB, the page table and modified little-endian mode', async () => {
    // Page 5 is in the TLB alone, and page 6 in the table alone. Both lie at 0x8000.
    const elf = assemble(`
      lis 3, 0x1122; ori 3, 3, 0x3344; lis 4, 1; stw 3, -0x8000(4); mtsdr1 4
      lis 5, 0x8000; stw 5, 0x180(4); li 6, 0; ori 6, 6, 0x8182; stw 6, 0x184(4)
      li 7, 0x5000; tlbie 7; mtspr 977, 5; mtspr 982, 6; tlbld 7; li 3, 0x10; mtmsr 3; b .`);
    const client = new RemoteClient(await startDebuggee(['run', elf, ...EXIT, '--variant', 'G2']));
    await client.ask('Z0,2044,4');
    expect(await client.ask('c')).toBe('T05thread:1;swbreak:;');
    for (const [packet, reply] of [
      ['m5000,4', '11223344'],
      ['m6000,4', '11223344'],
      ['m7000,4', 'E01'],
      ['m6ffe,4', '0000'],
      ['P21=00000011', 'OK'],
      ['m5004,4', '44332211'],
      ['M5000,1:aa', 'OK'],
      ['P21=00000010', 'OK'],
      ['m6004,4', '000000aa'],
    ])
      expect([packet, await client.ask(packet)]).toEqual([packet, reply]);
  });

  it('shows each store at once, and takes a write at every step, on a busy bus', async () => {
    const stores = Array.from({ length: 24 }, (_, n) => `li 3, ${n + 1}; stw 3, ${0x400 + 0x1000 * (n % 8)}(0)`);
    const caches = 'li 4, 0; ori 4, 4, 0xc000; mtspr 1008, 4';
    const sum = Array.from({ length: 8 }, (_, n) => `lwz 4, ${0x404 + 0x1000 * n}(0); add 3, 3, 4`);
    const elf = assemble(
      [...stores.slice(0, 8), caches, ...stores.slice(8), 'li 3, 0', ...sum, 'exit 3; b .'].join(';'),
    );
    const debuggee = await startDebuggee(['run', elf, ...EXIT, '--seed', '2', '--json']);
    const client = new RemoteClient(debuggee);
    for (let n = 0; n < 24; n++) {
      const address = 0x400 + 0x1000 * (n % 8);
      for (let steps = n === 8 ? 5 : 2; steps > 0; steps--) await client.ask('s');
      expect(await client.ask(`m${hex(address)},4`)).toBe(hex(n + 1));
      if (n % 3 === 0) await client.ask(`M${hex(address + 4)},4:${hex(n)}`);
    }
    expect(await client.ask('c')).toBe('W54');
    expect(JSON.parse((await debuggee.ended).stdout)).toMatchObject({ violations: [], exitCode: 84 });
  });

  it('survives bad packets, refuses a port in use, takes GDB back, and ends at Ctrl-C while stopped', async () => {
    const elf = assemble('1: nop; b 1b');
    const debuggee = await startDebuggee(['run', elf, ...EXIT]);
    const client = new RemoteClient(debuggee);
    client.socket.write('noise$g#00');
    for (const packet of ['mzz', 'pffff', 'P20=00002001', 'P0=1', 'M100,4:00', 'Hg9', 'vCont;s:7', 'm100000000,4'])
      expect([packet, await client.ask(packet)]).toEqual([packet, 'E01']);
    expect(await client.ask('qUnknown')).toBe('');
    const second = g2bus(['run', elf, '--gdb', `${debuggee.port}`]);
    expect([second.status, second.stderr]).toEqual([2, expect.stringContaining('it is in use')]);
    expect(await client.ask('D')).toBe('OK');
    expect(await new RemoteClient(debuggee).ask('?')).toBe('T05thread:1;');
    debuggee.child.kill('SIGINT');
    expect((await debuggee.ended).status).toBe(130);
  });
});

describe.skipIf(lacksTool(CROSS_GCC))('--instruction-trace', () => {
  it('has a line for each instruction and exception', () => {
    const path = join(scratchFolder(), 'new', 'trace.txt');
    g2bus(['run', assemble('li 3, 1; bl 1f; 1: sc'), '--instruction-trace', path]);
    expect(
      readFileSync(path, 'utf8')
        .replace(/^ *\d+ +/gm, '')
        .replace(/ +/g, ' ')
        .split('\n'),
    ).toEqual([
      'core0 0x00002000 main 38600001 li r3,1',
      'core0 0x00002004 main+0x4 48000005 bl 2008 <main+0x8>',
      'core0 0x00002008 main+0x8 44000002 sc',
      'core0 exception: system-call, from 0x0000200c to 0xfff00c00',
      '',
    ]);
  });

  it.each([
    [[HELLO, '--instruction-trace', HELLO], 'would overwrite the input'],
    [[HELLO, '--gdb', '0', '--seeds', '1..2'], '--gdb follows one run'],
  ])('refuses %j', (args, message) => {
    expect(g2bus(['run', ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
