import { findResets } from '../../trace/names/clock-reset-names.js';
import { plainName } from '../../trace/names/pin-names.js';
import type { RtlPort } from '../simulators/simulator.js';
import { corePinNamed, idlesHigh } from './port-names.js';

/** An input beside the bus's own reset that is asserted with it. */
export interface FurtherReset {
  readonly name: string;
  readonly activeLow: boolean;
}

/** `preset` alone is an English word, and `srst` and `trst` are other resets. */
const RESET_WORD =
  /^(?:(n?)(?:a|h|m|po|sys|sync|async|hard|axi|wb|mem|ddr)?(?:reset|rst)|(n?)(?:por|prst)|preset(?=_?n))\d*_?([nb]?)\d*$/;
const CLOCK_WORD = /^[a-z\d]*(?:clk|clock)(?:\d*|\d+[mkx]\w*|x\d|div\d+|in|n|p|b)$|^(?:osc|xtal)\d*$/;

/** Resets that a hard reset does not mean. */
const OTHER_RESET = /^(?:soft|software|sw|warm|jtag|tap|t|test|scan|dbg|debug|ndm|wdt|wdog|watchdog)$/;
/** With one of these, a name is that of a control or a status about the clock or the reset. */
const ABOUT =
  /^(?:en|ena|enb|enable|dis|disable|oe|sel|select|mux|mode|cfg|mask|bypass|req|request|ack|done|busy|ok|good|valid|ready|rdy|stable|lock|locked|lost|fail|status|cause|gate|stop|off|on|div|ratio|pol|polarity|phase|stretch|val|value)$/;

function wordsOf(name: string): string[] {
  return plainName(name).match(/[a-z\d]+/g) ?? [];
}

function isPlainInput({ name, direction, width }: RtlPort): boolean {
  return direction === 'input' && width === 1 && !corePinNamed(name) && !wordsOf(name).some((word) => ABOUT.test(word));
}

function resetOf(port: RtlPort): FurtherReset[] {
  const { name } = port;
  const words = wordsOf(name);
  const at = words.findIndex((word, n) => RESET_WORD.test(word === 'preset' ? `${word}${words[n + 1]}` : word));
  if (at < 0 || words.some((word) => OTHER_RESET.test(word))) return [];
  // `s_reset` is the soft reset, and `s_aresetn` that of a slave interface.
  if (words[at - 1] === 's' && /^r/.test(words[at]!)) return [];
  const [, ...marks] = RESET_WORD.exec(words[at]!) ?? [];
  const marked = marks.some(Boolean) || words[at - 1] === 'n' || /^(?:ni?|b|l)$/.test(words[at + 1] ?? '');
  const [known] = findResets([port]);
  return [{ name, activeLow: marked || idlesHigh(name) || (known !== undefined && known.level !== 'high') }];
}

/** Of the ports that nothing else explains, those that look like a reset. */
export function furtherResets(unrecognised: readonly RtlPort[]): FurtherReset[] {
  return unrecognised.filter(isPlainInput).flatMap(resetOf);
}

/** Of the ports that nothing else explains, those that look like a clock. */
export function clockLike(unrecognised: readonly RtlPort[]): string[] {
  const isClock = (word: string): boolean => CLOCK_WORD.test(word);
  const isOther = (word: string): boolean => RESET_WORD.test(word) || /^(?:test|tst|scan|jtag)/.test(word);
  return unrecognised
    .filter(isPlainInput)
    .map(({ name }) => name)
    .filter((name) => {
      // The divider of `clk_div` is a setting, and `clk_div2` is a clock.
      const words = wordsOf(name);
      return words.some(isClock) && !words.some(isOther);
    });
}
