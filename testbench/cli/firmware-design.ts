import type { AddressRange } from '../../model/protocol/address-space.js';
import { hex } from '../../model/protocol/hex.js';
import type { Transaction } from '../check/results.js';
import { TIMEOUT_RULES, withoutLaterWaits } from '../cosim/compliance/follow-on.js';
import type { Trial } from '../cosim/compliance/trial.js';
import type { CosimBenchOptions } from '../cosim/cosim-bench.js';
import type { Findings } from '../report/findings.js';
import { accessText } from '../stimulus/firmware/exception-text.js';
import type { FirmwareRun } from '../stimulus/firmware/firmware-run.js';
import { contains } from '../stimulus/firmware/memory-map.js';
import type { Scenario } from '../stimulus/scenarios/scenario.js';
import type { FirmwareConsole } from './firmware-console.js';
import { type FirmwareJob, FirmwarePlayer } from './firmware-job.js';

const NO_RAM_NAMED = 'Warning: no --memory was given, so no data was compared, and x in read data is only a warning.';

/** Firmware on the user's design, under `cosim` or `attach`. */
interface DesignRun {
  readonly job: FirmwareJob;
  readonly scenario: Scenario | undefined;
  readonly console: FirmwareConsole | undefined;
  /** Whether the design is the slave. */
  readonly slave: boolean;
  /** Where it must answer with TEA. */
  readonly unmapped: readonly AddressRange[] | undefined;
  /** Powers it up, and waits until it is ready. */
  start(options: CosimBenchOptions): Trial | Promise<Trial>;
}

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

export async function runOnDesign(design: DesignRun, given: CosimBenchOptions): Promise<Findings> {
  const { job, scenario, console, slave, unmapped = [] } = design;
  // Without a map, registers cannot be told from RAM, nor RAM that was never written from a fault.
  const unmappedSlave = slave && !given.ram?.length;
  const lenient = unmappedSlave && { ram: [], grades: { 'read-data-unknown': 'warning' as const, ...given.grades } };
  const player = new FirmwarePlayer(job, { ...given, ...lenient }, console);
  const trial = await design.start(player.benchOptions);
  const open: Transaction[] = [];
  trial.bench.on('transaction', (transaction) => void (transaction.outcome === 'open' && open.push(transaction)));
  const run = await trial.attempt(() => player.play(trial.bench, scenario));
  const ended = await trial.end();
  const findings = unmappedSlave ? { ...ended, notes: [NO_RAM_NAMED, ...(ended.notes ?? [])] } : ended;
  const [stuck] = open.sort((a, b) => a.start - b.start);
  if (!run || stuck?.address === undefined || run.setup.map.occupantOf(stuck.address) !== 'nothing') return findings;
  return unmapped.some((range) => contains(range, stuck.address!)) ? findings : withStrayAccessBlamed(findings, run, stuck);
}
