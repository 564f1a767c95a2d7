import { hex } from '../../model/protocol/hex.js';
import type { Transaction } from '../check/results.js';
import { AttachedDesign } from '../cosim/attach/attached-design.js';
import type { DesignUnderTest } from '../cosim/compliance/design.js';
import { TIMEOUT_RULES, withoutLaterWaits } from '../cosim/compliance/follow-on.js';
import { Trial } from '../cosim/compliance/trial.js';
import { unlessClockHeld } from '../cosim/held-clocks.js';
import type { BenchOptions } from '../env/options.js';
import type { Findings } from '../report/findings.js';
import { accessText } from '../stimulus/firmware/exception-text.js';
import type { FirmwareRun } from '../stimulus/firmware/firmware-run.js';
import { contains } from '../stimulus/firmware/memory-map.js';
import type { Scenario } from '../stimulus/scenarios/scenario.js';
import { checkOptionsFrom } from './check-options.js';
import type { FirmwareConsole } from './firmware-console.js';
import { type FirmwareJob, FirmwarePlayer } from './firmware-job.js';
import type { ReportOptions } from './options.js';
import type { SystemCommandOptions } from './system-options.js';
import { type WindowFlags, windowOf } from './window-options.js';

/** How long a slave is given to show that it answers at the UART's address. */
const PROBE_CYCLES = 300;
const NO_RAM_NAMED = 'Warning: no --memory was given, so no data was compared, and x in read data is only a warning.';

interface Target {
  readonly rtl: DesignUnderTest;
  readonly scenario: Scenario | undefined;
}

type DesignFlags = ReportOptions &
  SystemCommandOptions &
  WindowFlags & { readonly seed?: number; readonly timeout?: number };

/** A slave need not answer outside its own ranges, so a wait for that is the program's fault. */
function withStrayAccessBlamed(findings: Findings, run: FirmwareRun, stuck: Transaction): Findings {
  const first = findings.report.violations.find(({ severity }) => severity === 'error');
  const trail = run.trails[stuck.master ?? -1];
  if (!trail || !first || !TIMEOUT_RULES.includes(first.rule)) return findings;
  const report = withoutLaterWaits(findings.report, { ...first, rule: '' });
  const headline =
    `Nothing answered the ${accessText(stuck)} by ${trail.core.name}, which lies outside the memory that you named. ` +
    `If the design is meant to answer at ${hex(stuck.address!)}, name that range with --memory, --rom or --io.`;
  const detail = run.diagnosis.failure('hang', trail, headline).message;
  const tests = findings.tests?.map((test) => ({ ...test, status: 'failed' as const, detail }));
  return { ...findings, report: { ...report, ok: report.errors === 0 }, tests };
}

/** Two slaves cannot answer one address, so a slave that answers them all leaves a UART no room on the bus. */
async function hasRoomForUart(rtl: DesignUnderTest, address: number, { other = [] }: DesignFlags): Promise<boolean> {
  if (rtl instanceof AttachedDesign) return false;
  if (!rtl.roles.slave || other.some((range) => contains(range, address))) return true;
  const bench = rtl.start({ ram: [], timeout: PROBE_CYCLES, supervised: true }, () => {});
  // However that ends, the pins tell what is asked.
  await bench.core.transact({ type: 'read', address, size: 1 }).catch(() => {});
  const { aack, ta, tea } = bench.close().counts;
  return aack + ta + tea === 0;
}

/** Firmware on the user's design, under `cosim` or `attach`. */
export async function runOnDesign(
  { rtl, scenario }: Target,
  job: FirmwareJob,
  options: DesignFlags,
  listeners: Pick<BenchOptions, 'onTransaction' | 'onViolation'>,
  console?: FirmwareConsole,
): Promise<Findings> {
  const { grades, limits, memory, rom, io } = checkOptionsFrom(options);
  const own = scenario?.options;
  const { seed = own?.seed, timeout = own?.timeout, vcd, other, unmapped = [] } = options;
  const ram = rtl.plan.checkedRam(memory);
  // Without a map, registers cannot be told from RAM, nor RAM that was never written from a fault.
  const lacksMap = rtl.roles.slave && !ram?.length;
  const checks = lacksMap
    ? { ram: [], grades: { 'read-data-unknown': 'warning' as const, ...grades } }
    : { ram, grades };
  const given = { ...own, ...listeners, ...checks, limits, vcd, vcdWindow: windowOf(options), rom, io, seed, timeout };
  const { uart } = job.spec;
  const onBus = uart === undefined || (await hasRoomForUart(rtl, uart, options));
  const player = new FirmwarePlayer(job, given, console);
  const notes = [
    lacksMap && NO_RAM_NAMED,
    !onBus && `The UART answers inside the core, so ${rtl.top} sees none of its accesses.`,
  ];

  return unlessClockHeld(rtl, async () => {
    const trial = new Trial(rtl, { ...player.benchOptions, ...(other && { other }), ...(!onBus && { devices: [] }) });
    const open: Transaction[] = [];
    trial.bench.on('transaction', (transaction) => void (transaction.outcome === 'open' && open.push(transaction)));
    const run = await trial.attempt(() => player.play(trial.bench, scenario));
    const ended = await trial.end();
    const findings = { ...ended, notes: [...notes.filter((note) => note !== false), ...(ended.notes ?? [])] };
    const [stuck] = open.sort((a, b) => a.start - b.start);
    if (!run || stuck?.address === undefined || run.setup.map.occupantOf(stuck.address) !== 'nothing') return findings;
    return unmapped.some((range) => contains(range, stuck.address!))
      ? findings
      : withStrayAccessBlamed(findings, run, stuck);
  });
}
