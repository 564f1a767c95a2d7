import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../waves/files/package-path.js';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { g2bus, MAIN } from './test-support/command.js';

/** The arguments of a process that runs `body` as a command's work. */
function commandThat(body: string): string[] {
  const built = (name: string) => JSON.stringify(pathToFileURL(packagePath('dist/testbench/cli', name)));
  const script = join(scratchFolder(), 'command.mjs');
  writeFileSync(
    script,
    `import { newProgram, runProgram } from ${built('program.js')};
     import { print, outputClosed } from ${built('streams.js')};
     import { Progress } from ${built('progress.js')};
     await runProgram(newProgram().action(async () => { ${body} }));`,
  );
  return [script];
}

describe('the command', { timeout: 60_000 }, () => {
  it('prints the version of its package', () => {
    const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
    expect(g2bus(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
  });

  it('has an example in the help of every subcommand', () => {
    const names = [
      ...g2bus(['--help'])
        .stdout.split('Commands:')[1]
        .matchAll(/^ {2}(\w+) \[options\]/gm),
    ].map((match) => match[1]);
    expect(names).toContain('pins');
    for (const name of names)
      expect(g2bus([name, '--help']).stdout).toMatch(new RegExp(`Examples?:\\n.*g2bus ${name}`));
  });

  it('loads no heavy library to print its help', () => {
    const { stderr } = g2bus(['--help'], { env: { NODE_DEBUG: 'esm' } });
    expect(stderr).toContain('commander');
    expect(stderr).not.toMatch(/\/(zod|json5|wavedrom)\/|check\/checker\.js|bench\/bench\.js/);
  });

  it.each([
    [['pnis'], "g2bus: unknown command 'pnis'. Did you mean pins?\n"],
    [['help', 'pnis'], "g2bus: unknown command 'pnis'. Did you mean pins?\n"],
    [['pnis', '--help'], "g2bus: unknown command 'pnis'. Did you mean pins?\n"],
    [['pins', '--jsno'], "g2bus: unknown option '--jsno'. Did you mean --json?\n"],
    [['coverage'], "g2bus: missing required argument 'file'. See 'g2bus coverage --help'.\n"],
  ])('refuses %j with one line and status 2', (args, stderr) => {
    expect(g2bus(args)).toEqual({ status: 2, stdout: '', stderr });
  });

  it('shows its help, with status 2, when given nothing', () => {
    expect(g2bus([])).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining('Usage: g2bus') });
  });

  it('uses colour only when asked or on a terminal, and never under NO_COLOR', () => {
    expect(g2bus(['pins'], { env: { CI: 'true' } }).stdout).not.toContain('\x1b');
    expect(g2bus(['pins'], { env: { FORCE_COLOR: '1' } }).stdout).toContain('\x1b');
    expect(g2bus(['pins'], { env: { FORCE_COLOR: '1', NO_COLOR: '1' } }).stdout).not.toContain('\x1b');
  });

  it.each([
    ['throws', 'throw new TypeError("oops")'],
    ['throws from a timer', 'setTimeout(() => { throw new Error("oops") }); await new Promise(() => {})'],
    ['drops a rejection after a verdict', 'process.exitCode = 1; Promise.reject(new Error("oops"))'],
    ['waits for what never comes', 'await new Promise(() => {})'],
  ])('gives no verdict and no stack trace when its work %s', (_, body) => {
    const { status, stderr } = spawnSync(process.execPath, commandThat(body), { encoding: 'utf8' });
    expect(status).toBe(3);
    expect(stderr).toMatch(/^g2bus: internal fault/);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it('gives no verdict when its installation is damaged', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    copyFileSync(MAIN, join(folder, 'main.js'));
    expect(spawnSync(process.execPath, [join(folder, 'main.js')]).status).toBe(3);
  });

  it('waits for a slow reader and loses nothing at exit', async () => {
    const body =
      'process.stdout; for (let n = 0; n < 1e6; n++) print("0123456789\\n"); console.error("done"); process.exit(1)';
    const child = spawn(process.execPath, commandThat(body));
    let done = false;
    child.stderr.on('data', () => (done = true));
    await once(child.stdout, 'readable');
    await sleep(300);
    expect(done).toBe(false);
    const closed = once(child, 'close');
    let bytes = 0;
    for await (const chunk of child.stdout) bytes += chunk.length;
    expect([bytes, (await closed)[0]]).toEqual([11e6, 1]);
  });

  it('is quiet when its reader leaves, and keeps its verdict', async () => {
    const child = spawn(
      process.execPath,
      commandThat('while (!outputClosed()) print("line\\n"); process.exitCode = 1'),
    );
    child.stdout.once('data', () => child.stdout.destroy());
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
    expect([stderr, status]).toEqual([[], 1]);
  });

  it('runs the exit hooks on Ctrl-C in the middle of long work, and shows no progress off a terminal', async () => {
    const body = `process.on('exit', () => console.error('closed'));
      const progress = new Progress('work', 1e15);
      setTimeout(() => print('working'), 600);
      for (let n = 0; ; n++) await progress.update(n);`;
    const child = spawn(process.execPath, commandThat(body));
    child.stdout.once('data', () => child.kill('SIGINT'));
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
    expect([stderr.join(''), status]).toEqual(['closed\n', 130]);
  });
});
