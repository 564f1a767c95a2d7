import { copyFileSync } from 'node:fs';
import { type BusMode, describeMode } from '../../../model/protocol/mode.js';
import { InputError } from '../../../waves/files/input-error.js';
import { type Findings, passed } from '../../report/findings.js';
import { saveFileBeside, writeBusSaveFile } from '../../report/gtkw.js';
import { type Recording, recordingOf } from '../design-recorder.js';
import { unlessClockHeld } from '../held-clocks.js';
import { TempFolder } from '../simulators/tools.js';
import { chooseTests } from './catalogue.js';
import type { DesignUnderTest } from './design.js';
import { EXTERNAL_CONTROL_TEST, knowsExternalControl } from './external-control.js';
import { findRam } from './find-ram.js';
import { findMirrors, judgeMirrors, MIRRORS_TEST, recordMirror, untestedBitsNote } from './mirrors.js';
import { type ModeOptions, ModeRun } from './mode-run.js';
import { furtherModes, mergeMode, modesNote, shareOf } from './modes.js';
import { RANDOM_TEST } from './random-test.js';
import type { SuiteHooks, SuiteOptions } from './suite-options.js';
import { Target } from './target.js';

const ROM_ONLY = 'No --memory was given, so no RAM was tested: the tests read the ROM in its place.';

function otherSlaveNote({ top, plan, roles }: DesignUnderTest): string {
  if (roles.arbiter) {
    const seesEnd = roles.reads('aack') || roles.reads('abb');
    return seesEnd
      ? `The reference memory is the other slave. As the arbiter, ${top} decides how far the two are pipelined.`
      : `Warning: ${top} is the arbiter, but has no input for AACK or ABB, so it cannot see the other slave end an address tenure.`;
  }
  const pipelining = plan.pipelinesOtherSlave
    ? `Its transactions are pipelined behind and ahead of those of ${top}.`
    : `Its transactions are never pipelined with those of ${top}, which lacks the inputs to follow them: AACK, and DBB or TA.`;
  return `The reference memory is the other slave. ${pipelining}`;
}

/** Runs the chosen tests, in each mode that the design offers until one fails. */
export async function runSuite(rtl: DesignUnderTest, options: SuiteOptions, hooks: SuiteHooks = {}): Promise<Findings> {
  const { vcd } = options;
  if (vcd === undefined) return runModes(rtl, options, hooks);
  return TempFolder.use(async (folder) => {
    const spareVcd = (): string => folder.path('spare.vcd');
    // A later run has failed, so its waveform replaces that of the first.
    const showSpare = (recording: Recording): Recording['waveform'] => {
      const waveform = { ...recording.waveform, file: vcd };
      copyFileSync(spareVcd(), vcd);
      writeBusSaveFile(saveFileBeside(vcd), { ...recording, waveform });
      return waveform;
    };
    const findings = await runModes(rtl, { ...options, spareVcd }, hooks).catch((error: unknown) => {
      const stopped = recordingOf(error);
      if (stopped && stopped.waveform.file !== vcd) showSpare(stopped);
      throw error;
    });
    const { waveform } = findings;
    return waveform && waveform.file !== vcd
      ? { ...findings, waveform: showSpare({ ...findings, waveform }) }
      : findings;
  });
}

/** With a clock held still a failure gives no verdict, so no work goes into finding more about it. */
function runModes(rtl: DesignUnderTest, options: ModeOptions, hooks: SuiteHooks): Promise<Findings> {
  if (rtl.heldClocks.length === 0) return runEachMode(rtl, options, hooks);
  return unlessClockHeld(rtl, () => runEachMode(rtl, { ...options, bail: true }, { ...hooks, investigate: false }));
}

async function runEachMode(rtl: DesignUnderTest, given: ModeOptions, hooks: SuiteHooks): Promise<Findings> {
  const tests = chooseTests(given).filter(({ name }) => !given.skip?.includes(name));
  const lacksRam = rtl.roles.slave && !given.ram?.length;
  const romOnly = lacksRam && Boolean(given.rom?.length);
  const found = lacksRam && !romOnly ? await findRam(rtl, given) : undefined;
  const ram = found ? [found.ram] : given.ram;
  const options = { ...given, ram: romOnly ? [] : rtl.plan.checkedRam(ram) };
  const targetOf = (strapped: DesignUnderTest, externalControl?: boolean): Target =>
    new Target(strapped, { ...given, ram }, externalControl);
  // These power-ups come before the run that is judged, so that the files which the design itself writes are that run's.
  const external = tests.includes(EXTERNAL_CONTROL_TEST) && (await knowsExternalControl(targetOf(rtl), given.timeout));
  const target = targetOf(rtl, external);
  const probes = rtl.roles.slave && !romOnly && tests.includes(MIRRORS_TEST);
  const mirrors = probes ? judgeMirrors(target, await findMirrors(target, given)) : {};
  let findings = await runMode(target, options, hooks);
  if (mirrors.failure) {
    if (given.spareVcd && findings.report.ok)
      findings = { ...findings, waveform: await recordMirror(target, mirrors.alias!, given.spareVcd(), given.timeout) };
    const { name } = MIRRORS_TEST;
    const { repeat } = hooks.failed?.({ test: name, alone: true, shrunk: undefined }) ?? {};
    const failed = { name, status: 'failed', detail: mirrors.failure, repeat } as const;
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

  if (
    romOnly &&
    passed(findings) &&
    !findings.report.evidence.memory.some(({ rom, bytesCompared }) => rom && bytesCompared > 0)
  )
    throw new InputError(
      `No byte of the ROM of ${rtl.top} was read twice as known data, so nothing was compared. Is its image loaded?`,
    );

  const decoded = findings.tests?.some(({ name, status }) => name === 'address-decoder' && status === 'passed');
  const notes = [
    found?.note,
    romOnly && ROM_ONLY,
    target.other.length > 0 && otherSlaveNote(rtl),
    run.length + left.length > 1 && modesNote(run, left),
    decoded && !lacksRam && untestedBitsNote(target),
    mirrors.note,
  ];
  return { ...findings, notes: [...notes.filter((note) => typeof note === 'string'), ...(findings.notes ?? [])] };
}

async function runMode(target: Target, options: ModeOptions, hooks: SuiteHooks): Promise<Findings> {
  const run = new ModeRun(target, options, hooks);
  for (const test of chooseTests(options)) if (!(await run.run(test)) && options.bail) break;
  return run.finish();
}

async function runFurtherMode(target: Target, mode: BusMode, given: ModeOptions, hooks: SuiteHooks): Promise<Findings> {
  const share = shareOf(mode);
  const { effort = 1, random } = given;
  const work = { effort: effort * share, ...(random !== undefined && { random: Math.ceil(random * share) }) };
  // The waveform and the listeners follow one count of cycles, which is the first mode's.
  const options = { ...given, ...work, vcd: undefined, onTransaction: undefined, onViolation: undefined };
  return runMode(target, options, {
    ...hooks,
    started: (test, cycle) => hooks.started?.(`${test} (${describeMode(mode)})`, cycle),
    failed: (failure) => hooks.failed?.({ ...failure, rerun: { ...mode, ...work } }) ?? {},
  });
}
