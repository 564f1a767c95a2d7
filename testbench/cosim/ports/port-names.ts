import { BUS_SIGNALS, type BusSignal } from '../../../model/signals/bus-signals.js';
import { isPinName, PIN_KINDS, type PinName } from '../../../model/signals/pin-table.js';
import { plainName, readCoreName } from '../../trace/names/pin-names.js';

/** Words after which a bare `n` is a sign of active low, and not the end of a word such as `scan` or `token`. */
const STROBES =
  'rst|reset|irq|fiq|int|intr|nmi|smi|mcp|cs|ce|we|oe|rd|wr|wait|hold|halt|stall|busy|ready|rdy|req|gnt|ack|err';
const ATTACHED_N = new RegExp(`(?:rst|reset)n$|(?:^|_)(?:(?:${STROBES})n|n(?:${STROBES}))\\d*$`);

export function signalOfStem(stem: string): BusSignal | undefined {
  return BUS_SIGNALS.get(stem) ?? BUS_SIGNALS.get(`${stem}_n`);
}

/** The pin of the core that a port is named for, apart from the bus: `core_int`, `core1_int` or `core_int_o`. */
export function corePinNamed(name: string): PinName | undefined {
  const plain = name.toLowerCase().replace(/^.*core_?\d*_/, 'core_');
  if (isPinName(plain)) return plain;
  const { pin, level, index } = readCoreName(name) ?? {};
  // `core_tben_n` has the other level, and so is not that pin.
  return pin && index === undefined && (level === undefined || PIN_KINDS[pin].active === 'low') ? pin : undefined;
}

/** Whether an input that is tied off should be high to be idle. */
export function idlesHigh(name: string): boolean {
  const pin = corePinNamed(name);
  if (pin) return PIN_KINDS[pin].active === 'low';
  const bare = plainName(name)
    .replace(/^(?:io|in|i)_(?=.)/, '')
    .replace(/(?:_pad)?_(?:io|in|i)(?=_?\d*$)/, '');
  return /_(?:ni?|b|l|bar)(?:_?\d+|i)?$|_$|^n_/.test(bare) || ATTACHED_N.test(bare) || /(?:^|_)n[A-Z]/.test(name);
}
