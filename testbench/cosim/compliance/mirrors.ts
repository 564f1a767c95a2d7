import { hex } from '../../../model/protocol/hex.js';
import { Random } from '../../agents/random.js';
import { gapsBetween, rangeText } from '../../check/memory/ranges.js';
import type { Bench } from '../../env/bench.js';
import { TimeoutError } from '../../env/clock.js';
import { DEFAULT_TIMEOUT } from '../../env/options.js';
import type { Waveform } from '../../report/findings.js';
import { CYCLES_AFTER_RESET } from '../exchange/start-up.js';
import { flipped, isInside, LINE_BITS, multiBitAliases, nameBits, untestableBits } from './aliases.js';
import type { DesignBench } from './design.js';
import { holdsPattern, writePattern } from './find-ram.js';
import { touches } from './keep-to-map.js';
import type { ComplianceTest } from './stimulus.js';
import { needsSlave, type Target } from './target.js';
import { isStop } from './trial.js';

/** An address that is not answered within so many times the RAM's own round trip is taken to have no slave. */
const ROUND_TRIPS = 8;
/** Of the addresses that differ in several bits: how many are tried at effort 1, and how many may go unanswered. */
const USUAL_ALIASES = 1200;
const MOST_UNANSWERED = 16;
/** RAM is often mirrored on purpose at the top of the address space, to hold the reset vector. */
const BOOT_BASE = 0xfff00000;
const BOOT_SPACE = 0xfe000000;

/** Where the start of the RAM answers, other than at its own address. */
interface Mirrors {
  /** Address bits that make no difference. */
  readonly ignored: number[];
  /** Addresses that differ from it in several of the other bits. */
  readonly aliases: number[];
}

/** Its search has a power-up of its own. In the run that is judged, it shows that the search had working RAM. */
export const MIRRORS_TEST: ComplianceTest = {
  name: 'mirrors',
  needsRam: true,
  notApplicable: needsSlave,
  steps: (make) => [...make.fillLines(1), ...make.verifyLines(1)],
};

/** Whether a write to one address is read back from another. */
async function carries(bench: Bench, from: number, to: number, key: number): Promise<boolean> {
  return (await writePattern(bench, from, key)) && holdsPattern(bench, to, key);
}

/** Tries a write and a read. The access in between keeps a register on the data path from passing for RAM. */
async function isMirror(bench: Bench, ram: number, alias: number, attempt: number): Promise<boolean> {
  const key = 16 * attempt;
  if (await carries(bench, alias, ram, key)) return true;
  await carries(bench, ram, ram, key + 8);
  await carries(bench, ram + 8, ram + 8, 0);
  return holdsPattern(bench, alias, key + 8);
}

/**
 * Looks for the RAM at addresses that were not declared. They may hold registers, or mirrors that are meant, so they are
 * tried in a power-up of their own, of which nothing is judged or printed.
 */
export async function findMirrors(
  { rtl, regions, unmapped, map }: Target,
  options: Partial<Record<'seed' | 'effort' | 'timeout', number | undefined>>,
): Promise<Mirrors> {
  const { seed = 1, effort = 1, timeout = DEFAULT_TIMEOUT } = options;
  const ram = regions[0]!.base;
  const random = new Random(seed, 'mirrors');
  const found: Mirrors = { ignored: [], aliases: [] };
  let [limit, tried, unanswered] = [timeout, 0, 0];
  const keptOut = [...map.rom, ...map.io, ...map.other];
  let bench: DesignBench | undefined;
  const poweredUp = (): DesignBench => (bench ??= rtl.start({ ram: [], timeout: limit, supervised: true }, () => {}));
  const powerDown = (): void => {
    bench?.close();
    bench = undefined;
  };
  const answersAt = async (alias: number): Promise<boolean> =>
    !touches(keptOut, alias) &&
    isMirror(poweredUp(), ram, alias, ++tried).catch((error: unknown) => {
      if (!(error instanceof TimeoutError)) throw error;
      unanswered++;
      powerDown();
      return false;
    });
  try {
    if (!(await carries(poweredUp(), ram, ram, 0))) return found;
    limit = Math.min(
      timeout,
      ROUND_TRIPS * (poweredUp().cycle - Math.max(0, poweredUp().startUpCycles - CYCLES_AFTER_RESET)),
    );
    powerDown();
    for (const bit of untestableBits(regions, unmapped))
      if (await answersAt(flipped(ram, bit))) found.ignored.push(bit);
    const decoded = LINE_BITS.filter((bit) => !found.ignored.includes(bit) && !isInside(regions, flipped(ram, bit)));
    const left = multiBitAliases(ram, decoded, random).filter((alias) => !isInside([...regions, ...unmapped], alias));
    const [mostTried, mostUnanswered] = [tried + USUAL_ALIASES * effort, unanswered + MOST_UNANSWERED * effort];
    while (left.length > 0 && tried < mostTried && unanswered < mostUnanswered) {
      const alias = left.splice(random.below(left.length), 1)[0]!;
      if (await answersAt(alias)) found.aliases.push(alias);
    }
    // However few were tried, a mirror for the reset vector must be known for what it is.
    if (
      found.aliases.some((alias) => alias > BOOT_SPACE) &&
      !isInside(regions, BOOT_BASE) &&
      (await answersAt(BOOT_BASE))
    )
      found.aliases.push(BOOT_BASE);
  } catch (error) {
    // A design may stop the simulation at an address that it does not have.
    if (!(isStop(error) || error instanceof TimeoutError)) throw error;
  } finally {
    powerDown();
  }
  return found;
}

/** The run that is judged never goes to a mirror, so a waveform of one needs a power-up of its own. */
export async function recordMirror(
  { rtl, regions }: Target,
  alias: number,
  vcd: string,
  timeout?: number,
): Promise<Waveform | undefined> {
  const bench = rtl.start({ ram: [], timeout, supervised: true, vcd }, () => {});
  try {
    await isMirror(bench, regions[0]!.base, alias, 1);
    await bench.end();
  } catch (error) {
    if (!(isStop(error) || error instanceof TimeoutError)) throw error;
  } finally {
    bench.close();
  }
  return bench.findings('').waveform;
}

/**
 * The ignored bits that are taken for a fault. The bits just above the RAM only repeat it through its window. Any other
 * run of bits may be a partial decoder that is meant, unless the design is said to refuse what is not RAM.
 */
function wronglyIgnored({ regions, unmapped }: Target, ignored: readonly number[]): number[] {
  let aboveWindow = 2 ** Math.ceil(Math.log2(regions[0]!.size));
  while (ignored.includes(aboveWindow)) aboveWindow *= 2;
  const lone = (bit: number): boolean => !ignored.includes(2 * bit) && !ignored.includes(bit / 2);
  return ignored.filter((bit) => bit > aboveWindow && (unmapped.length > 0 || lone(bit)));
}

/** As with a run of ignored bits, these are a fault if the design is said to refuse what is not RAM. */
function wrongAliases({ unmapped }: Target, aliases: readonly number[]): number[] {
  const boots = aliases.some((alias) => alias >= BOOT_SPACE && alias <= BOOT_BASE);
  return aliases.filter((alias) => unmapped.length > 0 && !(boots && alias >= BOOT_SPACE));
}

/** Why `mirrors` fails, or else a note on the mirrors that may be meant. */
export function judgeMirrors(target: Target, all: Mirrors): { failure?: string; alias?: number; note?: string } {
  const { rtl, regions } = target;
  const { base, size } = regions[0]!;
  const wrong = { ignored: wronglyIgnored(target, all.ignored), aliases: wrongAliases(target, all.aliases) };
  const fails = wrong.ignored.length + wrong.aliases.length > 0;
  const { ignored, aliases } = fails ? wrong : all;
  if (ignored.length + aliases.length === 0) return {};
  const alias = ignored.length > 0 ? flipped(base, ignored.at(-1)!) : Math.min(...aliases);
  const differing = LINE_BITS.filter((bit) => (alias ^ base) & bit);
  const cause =
    ignored.length > 0 ? `ignores ${nameBits(ignored)}` : `misses a change of ${nameBits(differing)} together`;
  const fact = `${rtl.top} ${cause}: its RAM at ${hex(base)} also answers at ${hex(alias)}.`;
  if (fails) return { alias, failure: `${fact} The slave is at fault. If that mirror is meant, add --skip mirrors.` };
  if (!rtl.roles.drives('tea')) return { note: fact };
  const option = `--unmapped ${rangeText({ base: alias, size: Math.min(size, 64) })}`;
  return { note: `Warning: ${fact} If no mirror is meant there, ${option} makes that an error.` };
}

/** Which address bits the verdict does not cover, and how to make it cover them. */
export function untestedBitsNote({ rtl, regions, rom, other, unmapped, map }: Target): string | undefined {
  const bits = untestableBits(regions, [...rom, ...other, ...unmapped]);
  if (bits.length === 0) return undefined;
  const fact = `The verdict does not cover the decoding of ${nameBits(bits)}: no declared address differs from RAM in just one of those bits.`;
  if (!rtl.roles.drives('tea')) return `${fact} Give any other RAM with --memory; --unmapped needs a TEA output.`;
  const options = gapsBetween(Object.values(map).flat()).map((gap) => `--unmapped ${rangeText(gap)}`);
  return `${fact} If all other addresses must get TEA, add ${options.join(' ')}.`;
}
