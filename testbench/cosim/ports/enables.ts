import { InputError } from '../../../waves/files/input-error.js';
import { plainName } from '../../trace/names/pin-names.js';
import type { RtlPort } from '../simulators/simulator.js';
import type { Match } from './match.js';

const ADDRESS_GROUP = ['ts', 'ap', 'tt', 'tsiz', 'tbst', 'tc', 'ci', 'wt', 'gbl', 'cse'];
/** Whose enable a pin shares if it has none of its own, as on the core (8.2.2). */
const SHARED_ENABLES: Readonly<Record<string, readonly string[]>> = {
  ...Object.fromEntries(ADDRESS_GROUP.map((stem) => [stem, ['a']])),
  d: ['dh'],
  dh: ['d'],
  dl: ['d', 'dh'],
  dp: ['d', 'dh'],
};

/** Words that mean nothing but an output enable, and words that may mean one. */
const DEFINITE_WORD = /^(?:\w*oe[nb]?|outen|tri|tristate|hiz|drive|drv)$/;
const AMBIGUOUS_WORD = /^(?:en|ena|enb|enable|dir|t|z)$/;
const MARK_WORD = /^(?:n|b|l|i|o|io|in|ni|no|\d+)$/;
const DATA_WORD = /^(?:d|dh|dl|dq|db|dbus|dout|r?d?dat|r?d?data|databus)$/;
const ADDRESS_WORD = /^(?:a|ab|abus|adr|addr|address)$/;
const BUFFER_WORD = /^(?:bus|out|output|buf|pad|xcvr)$/;
const CONTROL_WORD = /^(?:bus|ctl|ctrl|control|ack|slv|slave|ppc|60x)$/;
const MEMORY_STROBE = /^n?(?:we|ce|cs)n?$/;

/** The output that enables a pin. */
export function enableFor(stem: string, matches: readonly Match[]): Match | undefined {
  const enables = matches.filter(({ enable, port }) => enable && port.direction !== 'input');
  return [stem, ...(SHARED_ENABLES[stem] ?? [])].flatMap((name) => enables.filter((match) => match.stem === name))[0];
}

/** Whether a name can only be that of an output enable, as `d_oe` and `d_t` can and `drtry_en` cannot. */
export function isDefiniteEnable(name: string): boolean {
  return /oe|_(t|hiz|tristate)(?![a-z])/.test(plainName(name));
}

/** Of several outputs that seem to enable one pin, keeps the one that does. */
export function oneEnablePerPin(top: string, matches: readonly Match[]): Match[] {
  const isOutput = ({ enable, port }: Match): boolean => enable && port.direction !== 'input';
  return matches.filter((match) => {
    if (!isOutput(match)) return true;
    const all = matches.filter((other) => isOutput(other) && other.stem === match.stem);
    const definite = all.filter(({ port }) => isDefiniteEnable(port.name));
    const candidates = definite.length > 0 ? definite : all;
    // `d_oe` and `d_oe_n` are one enable.
    if (candidates.length === 1 || (candidates.length === 2 && candidates[0]!.inverted !== candidates[1]!.inverted))
      return match === candidates[0];
    throw new InputError(
      `${top}: ${candidates.map(({ port }) => port.name).join(' and ')} each seem to enable ${match.stem.toUpperCase()}. ` +
        'In a --map file, give all but one as null; or join them into a vector, with a bit for each lane.',
    );
  });
}

function wordsOf(name: string): string[] {
  return (plainName(name).match(/[a-z\d]+/g) ?? []).filter((word) => !MARK_WORD.test(word));
}

const isEnableWord = (word: string): boolean => DEFINITE_WORD.test(word) || AMBIGUOUS_WORD.test(word);

/** Whether an enable goes with other ports that are no bus pins: `sda_oe` with `sda_i`, `sram_oe_n` with `sram_we_n`. */
function servesOthers(base: readonly string[], others: readonly RtlPort[]): boolean {
  return others.some(({ name, width }) => {
    const words = wordsOf(name).filter((word) => word !== 'out');
    if (words.some(isEnableWord) || !base.every((word, n) => words[n] === word)) return false;
    if (words.slice(base.length).some((word) => MEMORY_STROBE.test(word))) return true;
    return base.length > 0 && (words.length === base.length || width > 1);
  });
}

/** The output with no enable that a port may be the enable of. */
function enabledBy(
  port: RtlPort,
  pattern: string,
  bare: readonly Match[],
  others: readonly RtlPort[],
): Match | undefined {
  const words = wordsOf(port.name);
  if (!words.some(isEnableWord)) return undefined;
  const base = words.filter((word) => !isEnableWord(word));
  const subject = base.filter((word) => word !== 'out');
  if (servesOthers(subject, others)) return undefined;
  const rest = base.filter((word) => !wordsOf(pattern).includes(word));
  const isDefinite = words.some((word) => DEFINITE_WORD.test(word));
  const data = bare.find(({ stem }) => /^d[hl]?$/.test(stem));
  const address = bare.find(({ stem }) => stem === 'a');
  const named = bare.find(({ stem }) => rest.includes(stem));
  if (named) return named;
  if (rest.some((word) => DATA_WORD.test(word))) return data;
  if (rest.some((word) => ADDRESS_WORD.test(word))) return address;
  if (!isDefinite)
    return rest.length > 0 && rest.every((word) => BUFFER_WORD.test(word)) ? (data ?? address) : undefined;
  return data ?? address ?? (rest.every((word) => CONTROL_WORD.test(word)) ? bare[0] : undefined);
}

/** An output that is read without its enable gives way to other drivers, so its clashes with them would go unseen. */
export function refuseUnmatchedEnables(
  top: string,
  pattern: string,
  matches: readonly Match[],
  unrecognised: readonly RtlPort[],
): void {
  const bare = matches.filter(
    ({ stem, enable, port }) => !enable && port.direction === 'output' && !enableFor(stem, matches),
  );
  for (const port of unrecognised.filter(({ direction }) => direction !== 'input')) {
    const output = enabledBy(port, pattern, bare, unrecognised);
    if (!output) continue;
    const pin = `${output.stem.replace(/^d[hl]$/, 'd')}_oe`;
    throw new InputError(
      `${top}: ${output.port.name} has no output enable, and ${port.name} may be it. Say so in a --map file: ` +
        `{ ports: { ${port.name}: '${pin}' } }, with '${pin}_n' if it is low while the pin is driven, or null if it is no bus pin.`,
    );
  }
}
