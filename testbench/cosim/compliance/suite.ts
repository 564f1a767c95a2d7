import { type BusMode, describeMode } from '../../../model/protocol/mode.js';
import { type Findings, passed } from '../../report/findings.js';
import { DEFAULT_CONSTRAINTS } from '../../stimulus/random/options.js';
import type { Rtl } from '../rtl.js';
import { chooseTests, MIRRORS_TEST } from './catalogue.js';
import { EXTERNAL_CONTROL_TEST, knowsExternalControl } from './external-control.js';
import { findRam } from './find-ram.js';
import { findMirrors, mirrorFailure, mirrorNote, untestedBitsNote, wronglyIgnored } from './mirrors.js';
import { ModeRun } from './mode-run.js';
import { furtherModes, mergeMode, modesNote, shareOf } from './modes.js';
import { RANDOM_TEST } from './random-test.js';
import type { SuiteHooks, SuiteOptions } from './suite-options.js';
import { Target } from './target.js';

/** Runs the chosen tests, in each mode that the design offers until one fails. */
export async function runSuite(rtl: Rtl, given: SuiteOptions, hooks: SuiteHooks = {}): Promise<Findings> {
  const tests = chooseTests(given).filter(({ name }) => !given.skip?.includes(name));
  const ram = given.ram?.length ? given.ram : undefined;
  const found = rtl.roles.slave && !ram ? await findRam(rtl, given.timeout) : undefined;
  // RTL that is no slave leaves the memory to us, so any range will do.
  const options = { ...given, ram: ram ?? (found ? [found.ram] : DEFAULT_CONSTRAINTS.regions) };
  const targetOf = (strapped: Rtl, externalControl?: boolean): Target =>
    new Target(strapped, options.ram, options.unmapped ?? [], externalControl);
  // These power-ups come before the run that is judged, so that the files which the design itself writes are that run's.
  const external = tests.includes(EXTERNAL_CONTROL_TEST) && (await knowsExternalControl(targetOf(rtl), given.timeout));
  const target = targetOf(rtl, external);
  const ignored = rtl.roles.slave && tests.includes(MIRRORS_TEST) ? await findMirrors(target, given.timeout) : [];
  const wrong = wronglyIgnored(target, ignored);
  let findings = await runMode(target, options, hooks);
  if (wrong.length > 0) {
    const { name } = MIRRORS_TEST;
    const { repeat } = hooks.failed?.({ test: name, alone: true, shrunk: undefined }) ?? {};
    const failed = { name, status: 'failed', detail: mirrorFailure(target, wrong), repeat } as const;
    findings = { ...findings, tests: findings.tests?.map((test) => (test.name === name ? failed : test)) };
  }

  const onlyRandom = options.random !== undefined && tests.every((test) => test === RANDOM_TEST);
  const left = onlyRandom ? [] : furtherModes(rtl);
  const run = [findings.setup.mode];
  while (left.length > 0 && passed(findings)) {
    const mode = left.shift()!;
    run.push(mode);
    findings = mergeMode(findings, await runFurtherMode(targetOf(rtl.inMode(mode), external), mode, options, hooks));
  }

  const decoded = findings.tests?.some(({ name, status }) => name === 'address-decoder' && status === 'passed');
  const notes = [
    found?.note,
    run.length + left.length > 1 && modesNote(run, left),
    decoded && !found && untestedBitsNote(target),
    ignored.length > 0 && wrong.length === 0 && mirrorNote(target, ignored),
  ];
  return { ...findings, notes: [...notes.filter((note) => typeof note === 'string'), ...(findings.notes ?? [])] };
}

async function runMode(target: Target, options: SuiteOptions, hooks: SuiteHooks): Promise<Findings> {
  const run = new ModeRun(target, options, hooks);
  for (const test of chooseTests(options)) if (!(await run.run(test)) && options.bail) break;
  return run.finish();
}

async function runFurtherMode(
  target: Target,
  mode: BusMode,
  given: SuiteOptions,
  hooks: SuiteHooks,
): Promise<Findings> {
  const share = shareOf(mode);
  const { effort = 1, random, vcd } = given;
  const work = { effort: effort * share, ...(random !== undefined && { random: Math.ceil(random * share) }) };
  // The waveform and the listeners follow one count of cycles, which is the first mode's.
  const options = { ...given, ...work, vcd: undefined, onTransaction: undefined, onViolation: undefined };
  const findings = await runMode(target, options, {
    ...hooks,
    started: (test, cycle) => hooks.started?.(`${test} (${describeMode(mode)})`, cycle),
    failed: (failure) => hooks.failed?.({ ...failure, rerun: { ...mode, ...work } }) ?? {},
  });
  if (passed(findings) || vcd === undefined) return findings;
  // The waveform is wanted for the failure.
  const again = await runMode(target, { ...options, vcd, bail: true, onOutput: () => {} }, { investigate: false });
  return { ...findings, waveform: again.waveform };
}
