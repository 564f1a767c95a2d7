import { byteMask, bytesOf, lineNumber } from '../../../model/protocol/line.js';
import type { Transaction } from '../../check/results.js';
import type { Step, StepOf } from '../../stimulus/step-schema.js';
import type { Target } from './target.js';

/** Steps run ahead of the bus, so the one that failed is among the last few. */
export const LAST_STEPS = 16;
const RACING_TRANSACTIONS = 3;

/** Later writes to a register replace earlier ones with the same key. */
export function settingOf({ core, register }: StepOf<'mtspr'>): string {
  return `${core ?? 0} ${register}`;
}

/** The chosen steps, each with the register settings that were in force for it. */
function excerpt(steps: readonly Step[], keeps: (step: Step, index: number) => boolean): Step[] {
  const settings = new Map<string, Step>();
  return steps.flatMap((step, index) => {
    if (step.op === 'mtspr') settings.set(settingOf(step), step);
    if (step.op === 'mtspr' || !keeps(step, index)) return [];
    const kept = [...settings.values(), step];
    settings.clear();
    return kept;
  });
}

/** Leaves time between two masters that race, so that the arbiter takes them in the order that they had. */
function inOrder(steps: readonly Step[]): Step[] {
  return steps.flatMap((step, index) => {
    const next = steps[index + 1];
    const races = step.op === 'transact' && step.wait === false && next?.op === 'transact';
    return races && next.master !== step.master ? [step, { op: 'cycles', count: 2 }] : [step];
  });
}

/** What our masters put on the bus, as raw transactions, which need no steps to bring a cache into the right state. */
function replay(transactions: readonly Transaction[], { masters, injects }: Target): Step[] {
  return transactions.map(({ master, type, address, size, line, global, cacheInhibited }, index) => ({
    op: 'transact',
    master: masters[master!]!,
    type: type.name as StepOf<'transact'>['type'],
    address: address!,
    ...(type.data === 'write' ? { data: [...bytesOf([...line], byteMask(address!, size))] } : { size }),
    ...(global ? { global } : {}),
    ...(cacheInhibited ? { cacheInhibited } : {}),
    ...(injects.tea ? { error: 'maybe' } : {}),
    ...(index < transactions.length - RACING_TRANSACTIONS ? {} : { wait: false }),
  }));
}

/** The likely parts of a long run: what happened to the lines that the violation's message names, and the run's end. */
export function excerptsOf(
  target: Target,
  steps: readonly Step[],
  transactions: readonly Transaction[],
  message: string,
): Step[][] {
  const lines = new Set(message.match(/\b0x[\da-f]{8}\b/g)?.map((address) => lineNumber(Number(address))));
  const isNamed = (address: unknown): boolean => typeof address === 'number' && lines.has(lineNumber(address));
  const ours = transactions
    .filter(({ master = -1, type, address, outcome }) => {
      const plain = !type.reserved && type.form !== 'word' && address !== undefined;
      return plain && master in target.masters && outcome !== 'retried';
    })
    .sort((a, b) => a.start - b.start);
  const named = ours.filter(({ address }) => isNamed(address));
  const starts = Array.from(message.matchAll(/TS in cycle (\d+)/g), ([, cycle]) => Number(cycle));
  const blamed = ours.filter(({ start }) => starts.includes(start));
  const last = ours.slice(-4);
  const both = ours.filter((transaction) => isNamed(transaction.address) || last.includes(transaction));
  const onBus = [named.slice(-4), both.slice(-LAST_STEPS), both].filter(
    ({ length }, index, all) => index < 2 || length > all[1]!.length,
  );
  return [
    ...(blamed.length > 1 ? [blamed, ...onBus] : onBus).map((some) => inOrder(replay(some, target))),
    excerpt(steps, (step) => 'address' in step && isNamed(step.address)),
    ...[1, 4, 16].map((times) => excerpt(steps, (_, index) => index >= steps.length - times * LAST_STEPS)),
  ].filter(({ length }) => length > 0 && length < steps.length);
}
