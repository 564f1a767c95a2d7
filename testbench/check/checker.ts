import { lineNumber } from '../../model/protocol/line.js';
import { AACK, ARTRY, DRTRY, HRESET, TA, TEA, TS } from '../../model/signals/bus-signals.js';
import { lowestBit } from '../../model/signals/wires.js';
import { blame } from './blame.js';
import { Coverage } from './coverage/coverage.js';
import { withUntestedRanges } from './evidence.js';
import { differenceSentence, firstWrongAddress } from './memory/mismatch.js';
import { refuseOverlaps } from './memory/ranges.js';
import { MemoryScoreboard } from './memory/scoreboard.js';
import { NEVER } from './monitor/edge.js';
import type { Channel, Events } from './monitor/events.js';
import { isOneMaster } from './monitor/masters.js';
import { Monitor } from './monitor/monitor.js';
import { MARK, type TrackedTransaction } from './monitor/tracked-transaction.js';
import { type CheckOptions, checkGrades, limitsFrom } from './options.js';
import type { Cause, DataMismatch, Evidence, Excerpt, Report, Side, Violation } from './results.js';
import { applies, whySkipped } from './rules/applicability.js';
import { RULES, ruleNamed } from './rules/catalogue.js';
import type { Finding, Rule } from './rules/rule.js';
import type { BusView } from './rules/view.js';
import type { BusSetup, Sample } from './sample.js';
import { transactionOf } from './transaction.js';
import { ViolationLog } from './violation-log.js';

const NEED_PROVEN_DATA = ['artry-after-data', 'read-data-unknown', 'write-data-unknown', 'write-data-changed'];

/** Longer than any state that follows an error can last on an idle bus. */
const RECOVERY_CYCLES = 32;
const WRONG_LINES_KEPT = 256;
/** A message may name a transaction that has ended a while ago. */
const CAUSES_KEPT = 64;

/** Whether a breach may leave the parts on the bus out of step. How the user grades the rule makes no difference. */
function upsetsBus({ severity, scope }: Rule): boolean {
  return severity === 'error' && scope !== 'bench';
}

/** A message may begin with a master's name, which keeps its case. */
function asSentence(text: string): string {
  return text.replace(
    /^(transaction|beat|another master|a data tenure)\b/,
    (start) => start[0]!.toUpperCase() + start.slice(1),
  );
}

/** Judges one sample for each bus clock, whatever their source, against every rule. */
export class Checker {
  /** @internal With firmware: the instruction behind the address tenure that a master has just begun. */
  causeOf: ((master: number) => Cause | undefined) | undefined = undefined;

  readonly #latest: TrackedTransaction[] = [];
  readonly #options: CheckOptions;
  readonly #monitor: Monitor;
  readonly #memory: MemoryScoreboard;
  readonly #view: BusView;
  readonly #log: ViolationLog;
  readonly #coverage = new Coverage();
  readonly #skipped: { rule: string; why: string }[] = [];
  readonly #counts = { ts: 0, aack: 0, artry: 0, ta: 0, drtry: 0, tea: 0 };
  readonly #transactions = { total: 0, ok: 0, retried: 0, error: 0, reset: 0, open: 0, pushes: 0, envelopedPushes: 0 };
  readonly #leftOut = { reset: 0, unknown: 0, gaps: 0 };
  /** The latest lines that were read wrong, each with the rule that said so first. */
  readonly #wrongLines = new Map<number, Rule>();
  #cycles = 0;
  #completed = 0;
  #guesses = 0;
  #report: Report | undefined = undefined;

  constructor(setup: BusSetup, options: CheckOptions = {}) {
    const { memory: ram = [], rom = [], io } = options;
    refuseOverlaps({ ram, rom, io });
    const memory = new MemoryScoreboard(ram, rom);
    const grades = options.grades ?? {};
    Object.keys(grades).forEach(ruleNamed);
    checkGrades(grades);
    this.#options = options;
    this.#monitor = new Monitor(setup, limitsFrom(options.limits), {
      closed: (txn) => this.#close(txn),
      forgetMemory: () => memory.forgetAll(),
      opened: (txn) => this.#noteCause(txn),
    });
    this.#memory = memory;
    this.#view = { ...this.#monitor, memory };
    this.#log = new ViolationLog(this.#monitor.history);
    for (const rule of RULES) {
      if (!applies(rule, setup, (grades[rule.id] ?? 'off') !== 'off')) continue;
      const why = whySkipped(rule, setup, memory.inUse);
      if (why) this.#skipped.push({ rule: rule.id, why });
      else this.#connect(rule);
    }
  }

  /** The first few violations of each rule so far, in order. */
  get violations(): readonly Violation[] {
    return this.#log.kept;
  }

  /** No tenure is open, and no ARTRY or DRTRY can still come. */
  get idle(): boolean {
    return this.#monitor.outstanding.open.length === 0;
  }

  /** More cycles of an idle bus could change no finding. */
  get atRest(): boolean {
    const { recovery, edge } = this.#monitor;
    const recovered =
      recovery.phase === 'running' &&
      recovery.unseen.masters === 0 &&
      edge.cycle > recovery.lastErrorAt + RECOVERY_CYCLES;
    return recovered && this.idle && this.#log.complete;
  }

  /** Stands for checking this sample so many times, while `atRest`. */
  repeat(sample: Sample, cycles: number): void {
    this.#cycles += cycles;
    this.#monitor.history.repeat(sample, cycles);
  }

  check(sample: Sample): void {
    this.#log.extendExcerpts(sample);
    this.#monitor.clock(sample);
    this.#cycles++;
    const { edge, recovery } = this.#monitor;
    const { control } = edge.now;
    if (control & HRESET) this.#leftOut.reset++;
    else if (recovery.phase === 'reset' || recovery.masked) this.#leftOut.unknown++;
    if (control === 0) return;
    const counts = this.#counts;
    if (control & TS) counts.ts++;
    if (control & AACK) counts.aack++;
    if (control & ARTRY) counts.artry++;
    if (control & TA) counts.ta++;
    if (control & DRTRY) counts.drtry++;
    if (control & TEA) counts.tea++;
  }

  /** Samples have been lost here. What is open is closed without blame, and the next sample is like a trace's first. */
  gap(cyclesLost = 0): void {
    this.#leftOut.gaps += cyclesLost;
    this.#log.endExcerpts();
    this.#monitor.gap();
  }

  /** Reports, in the latest cycle, a fault that the pins do not show. */
  raise(ruleId: string, message: string, side?: Side, data?: DataMismatch, cause?: Cause): void {
    const rule = ruleNamed(ruleId);
    this.#monitor.recovery.noteViolation(upsetsBus(rule));
    this.#found(rule, { text: /[.!?]$/.test(message) ? message : `${message}.`, side, data }, cause);
  }

  /** Memory has been changed from outside the bus. */
  forget(address: number, size: number): void {
    this.#memory.forget(address, size, this.#monitor.outstanding.open);
  }

  /** Who waits for which pin, a sentence each. */
  openWork(): string[] {
    const { waits } = this.#monitor;
    return waits.list().map((wait) => waits.describe(wait));
  }

  /** The bus around one of `violations`. */
  excerptOf(violation: Violation): Excerpt | undefined {
    return this.#log.excerptOf(violation);
  }

  /** Judges the work that is left open, and gives the verdict. A second call gives the same one. */
  finish(): Report {
    if (this.#report) return this.#report;
    const log = this.#log;
    const { setup } = this.#monitor;
    const { io = [] } = this.#options;
    this.#monitor.finish();
    const evidence: Evidence = {
      completed: this.#completed,
      memory: this.#memory.evidence,
      ...(io.length > 0 && { io }),
      cyclesLeftOut: { ...this.#leftOut },
    };
    const skipped = [...this.#skipped, ...this.#partlySkipped()];
    this.#report = {
      format: 1,
      ok: log.total('error') === 0,
      cycles: this.#cycles,
      counts: { ...this.#counts },
      transactions: { ...this.#transactions },
      evidence,
      errors: log.total('error'),
      warnings: log.total('warning'),
      waived: log.total('off'),
      violations: [...log.kept],
      tallies: log.tallies,
      // The reference memory is not on trial, so a test need not read it.
      skipped: setup.partial || setup.design?.sides.includes('slave') ? withUntestedRanges(skipped, evidence) : skipped,
      coverage: this.#coverage.summary(this.#view),
    };
    return this.#report;
  }

  #connect(rule: Rule): void {
    const { events, recovery } = this.#monitor;
    const view = this.#view;
    const found = (finding: Finding): boolean => {
      recovery.noteViolation(!recovery.masked && upsetsBus(rule));
      return recovery.masked || this.#found(rule, finding);
    };
    for (const name of Object.keys(rule.on) as (keyof Events)[]) {
      const check = rule.on[name] as (subject: unknown, bus: BusView) => Finding | false;
      (events[name] as Channel<unknown>).listen({ check, view, found });
    }
  }

  /** Logs a finding. True if it is an error. */
  #found(rule: Rule, finding: Finding, given?: Cause): boolean {
    const { edge, setup } = this.#monitor;
    const severity = this.#options.grades?.[rule.id] ?? rule.severity;
    if (severity === 'off') {
      this.#log.count(rule.id, severity);
      return false;
    }
    const breach = typeof finding === 'string' ? { text: finding } : finding;
    const { text, data, address = data && firstWrongAddress(data) } = breach;
    if (severity === 'error' && address !== undefined && this.#reportedByAnother(rule, address)) return true;
    const { side, sentence } = blame(breach.side ?? rule.side, setup);
    const message = [asSentence(text), data && differenceSentence(data), sentence].filter(Boolean).join(' ');
    const cycle = Math.max(edge.cycle, 0);
    const cause = given ?? this.#causeNamedIn(text);
    const violation = {
      rule: rule.id,
      severity,
      side,
      cycle,
      time: edge.time,
      message,
      ...(data && { data }),
      ...(cause && { cause }),
    };
    this.#log.add(violation);
    this.#options.onViolation?.(violation);
    return severity === 'error';
  }

  #noteCause(txn: TrackedTransaction): void {
    if (this.causeOf === undefined || !isOneMaster(txn.owners)) return;
    txn.cause = this.causeOf(lowestBit(txn.owners));
    this.#latest[txn.id % CAUSES_KEPT] = txn;
  }

  /** The first transaction that a message names is the one that it is about. */
  #causeNamedIn(text: string): Cause | undefined {
    if (this.causeOf === undefined) return undefined;
    const named = Number(/\btransaction (\d+) \(/i.exec(text)?.[1]);
    return [...this.#monitor.outstanding.open, ...this.#latest].find((txn) => txn?.id === named)?.cause;
  }

  /** Wrong data shows on the pins, in the load that takes it and in a step's expectation, and is still one fault. */
  #reportedByAnother(rule: Rule, address: number): boolean {
    const lines = this.#wrongLines;
    const first = lines.get(lineNumber(address));
    if (first) return first !== rule;
    // The expectation itself may be what is wrong, so it explains nothing that comes later.
    if (rule.id === 'expected-value') return false;
    if (lines.size === WRONG_LINES_KEPT) lines.delete(lines.keys().next().value!);
    lines.set(lineNumber(address), rule);
    return false;
  }

  #close(txn: TrackedTransaction): void {
    const { outstanding, edge } = this.#monitor;
    const memory = this.#memory;
    const transactions = this.#transactions;
    transactions.total++;
    if (txn.outcome === 'ok') transactions.ok++;
    else transactions[txn.outcome]++;
    if (txn.marks & MARK.push && txn.outcome === 'ok' && txn.isWriteBack) {
      transactions.pushes++;
      if (txn.marks & MARK.enveloped) transactions.envelopedPushes++;
    }
    // The monitor may stop waiting for data that it cannot see, which proves nothing.
    const givenUp = txn.guessed && txn.type.data !== 'none' && txn.dataAt === NEVER;
    if (txn.outcome === 'error' || (txn.outcome === 'ok' && !givenUp)) this.#completed++;
    if (txn.guessed) this.#guesses++;
    if (memory.inUse) memory.close(txn, outstanding.open);
    this.#coverage.record(txn);
    this.#options.onTransaction?.(transactionOf(txn, edge.cycle));
  }

  /** Where the monitor had to give the benefit of the doubt, the report says so. */
  #partlySkipped(): { rule: string; why: string }[] {
    const { unseen } = this.#monitor.recovery;
    const unproven = 'data tenures that the pins do not tie to one transaction';
    const doubts = [
      ...NEED_PROVEN_DATA.map((rule) => ({ rule, count: this.#guesses, why: unproven })),
      {
        rule: 'ta-outside-tenure',
        count: unseen.excusedBeats,
        why: 'TAs that may be owed from before the start, as DBB is missing',
      },
      { rule: 'memory-data', count: this.#memory.unproven, why: unproven },
      {
        rule: 'dbb-without-tenure',
        count: unseen.excusedTenures,
        why: 'data tenures taken to be owed from before the start',
      },
    ];
    return doubts
      .filter(({ rule, count }) => count > 0 && !this.#skipped.some((skipped) => skipped.rule === rule))
      .map(({ rule, count, why }) => ({ rule, why: `not applied to ${why} (${count})` }));
  }
}
