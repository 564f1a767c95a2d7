import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../waves/files/package-path.js';
import { scratchFolder } from '../../waves/test-support/environment.js';

const PRELUDE = `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Bench, G2Core } from 'g2bus';
async function broken(options) {
  const bench = new Bench(options);
  bench.drive.tea_n.assert();
  await bench.cycles(1);
  bench.drive.tea_n.release();
  await bench.cycles(4);
  return bench;
}
const throwing = () => new Bench({ onTransaction() { throw new Error('my check'); } });
`;

/** Runs the body in a function that nobody awaits, where a stalled program would exit with 0. */
function run(body: string, ...flags: string[]) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(packagePath(), join(cwd, 'node_modules', 'g2bus'));
  writeFileSync(join(cwd, 'user.mjs'), `${PRELUDE}(async () => { ${body} })();`);
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, 'user.mjs'], {
    cwd,
    encoding: 'utf8',
    env: {},
  });
  return { status, printed: stdout + stderr };
}

describe('under plain Node', { timeout: 60_000 }, () => {
  const UNFINISHED = /never finished.*tea-outside-tenure.*at broken .*user\.mjs:5/s;
  const UNTICKED = /awaits core's load .* nobody ticks that core/;

  it.each([
    ['await broken();', UNFINISHED],
    ["await broken({ vcd: 'a.vcd' }); process.exit(0);", UNFINISHED],
    ['await broken(); for (let n = 0; n < 200; n++) new Bench();', UNFINISHED],
    ['const b = new Bench(); assert(!b.violations.length); b.drive.ta_n.assert(); await b.cycles(3);', /ta-outside/],
    ['await new G2Core().load(0, 4);', /nobody ticks that core.*\n +at .*user\.mjs:13/],
    ['const c = new G2Core(); const p = c.load(0, 4); c.tick(); await p;', UNTICKED],
    ['const c = new G2Core(); c.tick(); await Promise.all([c.load(0, 4)]);', UNTICKED],
    ['new G2Core().load(0, 4).then(assert.fail);', UNTICKED],
    [
      'const b = throwing(); await b.dma.read(0, 64).catch(() => {}); b.close();',
      /swallowed it: my check\n.* cycle \d+/,
    ],
  ])('fails: %s', (body, message) => {
    expect(run(body)).toEqual({ status: 1, printed: expect.stringMatching(message) });
  });

  it('warns of what was left pending, unused or unread, and passes', () => {
    const { status, printed } = run(`const b = new Bench();
      b.until(() => false); b.core.once('exception'); b.cycles(1000); b.memory.next({ artry: true });
      await b.finish();
      new Bench().arbiter.next({ delay: 2 });
      await (await broken()).end();`);
    expect(printed.split('g2bus warning: ').slice(1)).toEqual(
      [
        /condition \(\) => false was still pending.*\n.*user\.mjs:14/,
        /next exception event.*\n.*user\.mjs:14/,
        /1,?000 cycles was still pending/,
        /never used: the memory's response/,
        /never used: the arbiter's data grant/,
        /Nobody read the report.*tea-outside-tenure/s,
      ].map((message) => expect.stringMatching(message)),
    );
    expect(status).toBe(0);
  });

  it('warns of a response that was spent on a transaction to which it cannot apply', () => {
    const { status, printed } = run(`const b = new Bench();
      b.memory.next({ badParityBeat: 0 }, { dbdis: 2 }, { tea: true }, { dbdis: 1, times: 2 });
      await b.core.store(0, 4, 1); await b.core.load(0, 4); await b.dma.transact({ type: 'kill', address: 0 });
      await b.core.store(0, 4, 1); await b.core.load(0, 4);
      await b.finish();`);
    expect([status, printed.match(/(?<=which met a )[\w-]+/g)]).toEqual([0, ['write-with-flush', 'read', 'kill']]);
  });

  it('says nothing of correct programs', () => {
    const program = `
      assert.equal((await broken()).violations.length, 1);
      const early = new Bench({ dma: 1, boot: 0 });
      const { violations } = early;
      await early.dma.transact({ type: 'read', address: 0, size: 4, global: 1 });
      await early.idle();
      early.drive.ta_n.assert();
      await early.cycles(3);
      assert.equal(violations[0].rule, 'ta-outside-tenure');
      assert.equal((await (await broken()).end()).ok, false);
      assert.equal(structuredClone((await broken()).close()).errors, 1);
      await assert.rejects((await broken()).finish(), /tea-outside-tenure/);
      await broken({ onViolation() {} });
      await assert.rejects(throwing().dma.read(0, 64), /my check/);
      await new Bench({ core: { registers: { HID0: 0x4000 } }, vcd: 'open.vcd' }).core.load(0, 4);
      const b = new Bench();
      await Promise.race([b.once('violation'), b.core.once('checkstop').then(assert.fail), b.cycles(10)]);
      void b.core.store(0, 4, 1);
      await b.finish();
      const core = new G2Core();
      void core.transact({ type: 'read', address: 0, size: 4 });
      core.load(0, 4).catch(() => {});
      assert.equal(await Promise.race([core.load(0, 4), 'pending']), 'pending');
      const ticked = new G2Core();
      const timer = setInterval(() => ticked.tick());
      await ticked.mfspr('MSR');
      clearInterval(timer);
      console.log('done');`;
    expect(run(program)).toEqual({ status: 0, printed: 'done\n' });
  });

  it('does not call an uncaught error swallowed', () => {
    const { status, printed } = run('await throwing().dma.read(0, 64);');
    expect([status, /my check/.test(printed), /swallowed/.test(printed)]).toEqual([1, true, false]);
  });

  it("shows the user's line for an operation's error", () => {
    const { printed } = run('const b = new Bench(); b.memory.next({ tea: true }); await b.core.load(0, 4);');
    expect(printed).toMatch(/TransferError: .*\n(.*node:.*\n)? +at async .*user\.mjs:13/);
  });
});

it('node:test fails on a bench that was never finished', { timeout: 60_000 }, () => {
  const { status, printed } = run("test('mine', async () => { await broken(); });", '--test');
  expect([status, printed]).toEqual([1, expect.stringContaining('A bench was never finished')]);
});
