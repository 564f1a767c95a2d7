import { lineNumber } from '../../model/protocol/line.js';
import { AACK, ARTRY, DRTRY, HRESET, TA, TEA, TS } from '../../model/signals/bus-signals.js';
import { blame } from './blame.js';
import { Coverage } from './coverage/coverage.js';
import { withUntestedRanges } from './evidence.js';
import { differenceSentence, firstWrongAddress } from './memory/mismatch.js';
import { MemoryScoreboard } from './memory/scoreboard.js';
import { NEVER } from './monitor/edge.js';
import { type Channel, type EventName, Found } from './monitor/events.js';
import { Monitor } from './monitor/monitor.js';
import { MARK, type Tenure } from './monitor/tenure.js';
import { type CheckOptions, checkGrades, limitsFrom } from './options.js';
import type { DataMismatch, Evidence, Excerpt, Report, Side, Violation } from './results.js';
import { applies, whySkipped } from './rules/applicability.js';
import { RULES, ruleNamed } from './rules/catalogue.js';
import type { Finding, Rule } from './rules/rule.js';
import type { BusSetup, Sample } from './sample.js';
import { transactionOf } from './transaction.js';
import { ViolationLog } from './violation-log.js';

const NEED_PROVEN_DATA = ['artry-after-data', 'read-data-unknown', 'write-data-unknown', 'write-data-changed'];

const WRONG_LINES_KEPT = 256;

/** A rule's finding, or the bench's. `address` is that of a read whose data is not sound. */
interface Breach {
  readonly text: string;
  readonly side?: Side | undefined;
  readonly address?: number | undefined;
  readonly data?: DataMismatch | undefined;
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
  readonly #options: CheckOptions;
  readonly #monitor: Monitor;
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
    const memory = new MemoryScoreboard(options.memory ?? []);
    const grades = options.grades ?? {};
    Object.keys(grades).forEach(ruleNamed);
    checkGrades(grades);
    this.#options = options;
    this.#monitor = new Monitor(setup, limitsFrom(options.limits), memory, (tenure) => this.#close(tenure));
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
    return this.#monitor.ledger.open.length === 0;
  }

  check(sample: Sample): void {
    this.#log.extendExcerpts(sample);
    this.#monitor.clock(sample);
    this.#cycles++;
    const { edge, inReset, clarity } = this.#monitor;
    const { control } = edge.now;
    if (control & HRESET) this.#leftOut.reset++;
    else if (inReset || edge.cycle <= clarity.muddledUntil) this.#leftOut.unknown++;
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
  raise(ruleId: string, message: string, side?: Side, data?: DataMismatch): void {
    const rule = ruleNamed(ruleId);
    this.#found(rule, { text: /[.!?]$/.test(message) ? message : `${message}.`, side, data });
  }

  /** Memory has been changed from outside the bus. */
  forget(address: number, size: number): void {
    this.#monitor.memory.forget(address, size, this.#monitor.ledger.open);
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
    const { setup, memory } = this.#monitor;
    this.#monitor.finish();
    const evidence: Evidence = {
      completed: this.#completed,
      memory: memory.evidence,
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
      coverage: this.#coverage.summary(this.#monitor),
    };
    return this.#report;
  }

  #connect(rule: Rule): void {
    const monitor = this.#monitor;
    for (const name of Object.keys(rule.on) as EventName[]) {
      const check = rule.on[name] as (subject: unknown, bus: Monitor) => Finding | false;
      (monitor.events[name] as Channel<unknown>).listen(check, (finding) =>
        monitor.edge.cycle <= monitor.clarity.muddledUntil ? Found.Error : this.#found(rule, finding),
      );
    }
  }

  #found(rule: Rule, finding: Breach | string): Found {
    const { edge, setup } = this.#monitor;
    const severity = this.#options.grades?.[rule.id] ?? rule.severity;
    if (rule.severity === 'error' && rule.scope !== 'bench') this.#monitor.lastFaultAt = edge.cycle;
    if (severity === 'off') {
      this.#log.count(rule.id, severity);
      return Found.Lesser;
    }
    const breach = typeof finding === 'string' ? { text: finding } : finding;
    const { text, data, address = data && firstWrongAddress(data) } = breach;
    if (severity === 'error' && address !== undefined && this.#toldByAnother(rule, address)) return Found.Error;
    const { side, sentence } = blame(breach.side ?? rule.side, setup);
    const message = [asSentence(text), data && differenceSentence(data), sentence].filter(Boolean).join(' ');
    const cycle = Math.max(edge.cycle, 0);
    const violation = { rule: rule.id, severity, side, cycle, time: edge.time, message, ...(data && { data }) };
    this.#log.add(violation);
    this.#options.onViolation?.(violation);
    return severity === 'error' ? Found.Error : Found.Lesser;
  }

  /** Wrong data shows on the pins, in the load that takes it and in a step's expectation, and is still one fault. */
  #toldByAnother(rule: Rule, address: number): boolean {
    const lines = this.#wrongLines;
    const first = lines.get(lineNumber(address));
    if (first) return first !== rule;
    // The expectation itself may be what is wrong, so it explains nothing that comes later.
    if (rule.id === 'expected-value') return false;
    if (lines.size === WRONG_LINES_KEPT) lines.delete(lines.keys().next().value!);
    lines.set(lineNumber(address), rule);
    return false;
  }

  #close(tenure: Tenure): void {
    const { memory, ledger, edge } = this.#monitor;
    const transactions = this.#transactions;
    transactions.total++;
    if (tenure.outcome === 'ok') transactions.ok++;
    else transactions[tenure.outcome]++;
    if (tenure.marks & MARK.push && tenure.outcome === 'ok' && tenure.isWriteBack) {
      transactions.pushes++;
      if (tenure.marks & MARK.enveloped) transactions.envelopedPushes++;
    }
    // The monitor may stop waiting for data that it cannot see, which proves nothing.
    const givenUp = tenure.guessed && tenure.type.data !== 'none' && tenure.dataAt === NEVER;
    if (tenure.outcome === 'error' || (tenure.outcome === 'ok' && !givenUp)) this.#completed++;
    if (tenure.guessed) this.#guesses++;
    if (memory.inUse) memory.close(tenure, ledger.open);
    this.#coverage.record(tenure);
    this.#options.onTransaction?.(transactionOf(tenure, edge.cycle));
  }

  /** Where the monitor had to give the benefit of the doubt, the report says so. */
  #partlySkipped(): { rule: string; why: string }[] {
    const { memory, footing } = this.#monitor;
    const unproven = 'data tenures that the pins do not tie to one transaction';
    const doubts = [
      ...NEED_PROVEN_DATA.map((rule) => ({ rule, count: this.#guesses, why: unproven })),
      {
        rule: 'ta-outside-tenure',
        count: footing.unseenBeats,
        why: 'TAs that may be owed from before the start, as DBB is missing',
      },
      { rule: 'memory-data', count: memory.unproven, why: unproven },
      {
        rule: 'dbb-without-tenure',
        count: footing.unseenTenures,
        why: 'data tenures taken to be owed from before the start',
      },
    ];
    return doubts
      .filter(({ rule, count }) => count > 0 && !this.#skipped.some((skipped) => skipped.rule === rule))
      .map(({ rule, count, why }) => ({ rule, why: `not applied to ${why} (${count})` }));
  }
}
