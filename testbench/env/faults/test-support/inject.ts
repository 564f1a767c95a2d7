import { expect } from 'vitest';
import { ALL_MODES, type BusMode } from '../../../../model/protocol/mode.js';
import { RULES } from '../../../check/rules/catalogue.js';
import { BUSY_MEMORY, BUSY_SYSTEM } from '../../../stimulus/random/options.js';
import { randomSteps, randomTarget } from '../../../stimulus/random/random-steps.js';
import { runSteps } from '../../../stimulus/step-runner.js';
import { Bench } from '../../bench.js';
import type { BenchOptions } from '../../options.js';

const OPERATIONS_AFTER = 100;
const MOST_OPERATIONS = 100_000;

export const stopsTheBus = (rule: string): boolean => rule.endsWith('-missing');

/** What a rule needs of a bench before it can be broken. */
export function optionsFor(rule: string): BenchOptions {
  if (rule.endsWith('-for-ratio')) return { core: { pllCfg: 0x02 } };
  return rule === 'ta-before-aack' ? { grades: { [rule]: 'warning' } } : {};
}

/** Arms a fault in the middle of random traffic, runs on well past it, and gives every violation of the whole run. */
export async function injectIntoTraffic(rule: string, mode: BusMode, seed: number) {
  const seen: string[] = [];
  const bench = new Bench({
    ...BUSY_SYSTEM,
    ...mode,
    ...optionsFor(rule),
    // With a slow AACK the reference memory breaks this optional rule by itself.
    ...(rule === 'ta-before-aack' && { memory: { chances: { ...BUSY_MEMORY, aackDelay: 0, artry: 0 } } }),
    seed,
    cores: 1 + ((seed + Math.floor(seed / 12)) % 4),
    timeout: 100_000,
    onViolation: (violation) => seen.push(`${violation.rule} in ${violation.cycle}`),
  });
  const steps = randomSteps(randomTarget(bench), MOST_OPERATIONS);
  let before = 40 + ((seed * 37) % 100);
  let after = OPERATIONS_AFTER;
  let over = false;
  let injection: ReturnType<Bench['inject']> | undefined;
  const running = runSteps(bench, () => {
    if (over) return undefined;
    if (before-- === 0) injection = bench.inject(rule);
    // A sequence of several steps must not be cut short.
    const step = steps();
    if (injection?.cycle !== undefined) after--;
    over = after < 0 && step?.op === 'transact';
    return over ? undefined : step;
  });
  if (stopsTheBus(rule)) {
    running.catch(() => {});
    let quietSince = 0;
    bench.on('transaction', ({ outcome }) => {
      if (outcome !== 'retried') quietSince = bench.cycle;
    });
    // Retries may go on for ever, and a run that is cut inside one lacks an AACK as well.
    const betweenTenures = (): boolean => rule === 'aack-missing' || !bench.env.tracker.address;
    await bench.until(() => injection !== undefined && bench.cycle > quietSince + 400 && betweenTenures());
    bench.close();
  } else {
    await running;
    await bench.end();
  }
  return { seen, due: injection?.cycle };
}

/** The seed chooses among the modes in which the rule applies. */
export async function expectReportedAlone(rule: string, seed: number): Promise<void> {
  const { modes } = RULES.find(({ id }) => id === rule)!;
  const fitting = ALL_MODES.filter((mode) => modes?.(mode) ?? true);
  const { seen, due } = await injectIntoTraffic(rule, fitting[seed % fitting.length]!, seed);
  expect(seen, `seed ${seed}`).toEqual([`${rule} in ${due}`]);
}
