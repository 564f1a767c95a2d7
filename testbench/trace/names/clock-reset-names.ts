import { type NamedWire, plainName, type SpelledLevel } from './pin-names.js';

/** Takes off a group's prefix and suffix, and marks of direction. */
function bare(name: string, pattern: string): string {
  const [prefix = '', suffix = ''] = pattern.split('*');
  let text = plainName(name).replace(/\[0\]$/, '');
  if (text.startsWith(prefix)) text = text.slice(prefix.length);
  if (suffix !== '' && text.endsWith(suffix)) text = text.slice(0, -suffix.length);
  return text.replace(/^(i|in)_|_(i|in)$/g, '').replace(/_ni$/, '_n');
}

/** Of some ranked things, those of the best rank. */
function best<Item>(items: readonly Item[], rankOf: (item: Item) => number): Item[] {
  const ranks = items.map(rankOf);
  const top = ranks.reduce((least, rank) => (rank >= 0 && rank < least ? rank : least), Infinity);
  return items.filter((_, n) => ranks[n] === top);
}

const CLOCK_NAMES = [/^(core\d*_)?(sys_?|bus_?|b)?(clk|clock)(_?\d)?$/, /^(?!.*(_en|_oe|_out|tstclk)$).*(clk|clock)/];

/** 0 for the usual names of a bus clock, 1 for other names of clocks, and -1 for the rest. */
export function clockRank(name: string, pattern = '*'): number {
  // A scope may have a million nets, and this test is far cheaper than the rest.
  if (!/cl(oc)?k/i.test(name)) return -1;
  return CLOCK_NAMES.findIndex((form) => form.test(bare(name, pattern)));
}

export function spellsInvertedClock(name: string): boolean {
  return /(clk|clock)_?(n|b|l|inv|bar|neg|180)$|(^|_)(n|inv|not)_?(sys|bus)?_?(clk|clock)$/.test(plainName(name));
}

/** The wires most likely to be the clock of the bus with this pattern. More than one is a tie. */
export function findClocks<Wire extends NamedWire>(wires: readonly Wire[], pattern = '*'): Wire[] {
  return best(wires, ({ name, width }) => (width === 1 ? clockRank(name, pattern) : -1));
}

const RESET_NAME = /^(.*_)??(n_?|[/!~#])?(h_?|hard_?|a|po|sys)?(?:reset|rst)(_?[nb]|_l|[_*#])?$/;

/**
 * The wires most likely to be the hard reset. More than one is a tie. `rst` is active high by custom; `hreset` is the
 * manual's name for an active-low pin, and so spells no level.
 */
export function findResets<Wire extends NamedWire>(
  wires: readonly Wire[],
  pattern = '*',
): { wire: Wire; level: SpelledLevel }[] {
  const found = wires.flatMap((wire) => {
    const parts = /rst|reset/i.test(wire.name) && wire.width === 1 ? RESET_NAME.exec(bare(wire.name, pattern)) : null;
    if (!parts) return [];
    const [, prefix = '', before, kind = '', after] = parts;
    if (/(^|_)(s|soft|t|jtag|in)_$/.test(prefix)) return [];
    const hard = kind.startsWith('h');
    const level: SpelledLevel = before || after ? 'low' : hard ? undefined : 'high';
    return [{ wire, level, rank: (/^(|sys_|bus_|core\d*_)$/.test(prefix) ? 0 : 2) + (hard ? 0 : 1) }];
  });
  return best(found, ({ rank }) => rank).map(({ wire, level }) => ({ wire, level }));
}
