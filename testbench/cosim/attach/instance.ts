import { type BusMode, modeFromStraps } from '../../../model/protocol/mode.js';
import { HRESET } from '../../../model/signals/bus-signals.js';
import { CORE, CoreWires } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { Field } from '../../../model/signals/wires.js';
import { InputError } from '../../../waves/files/input-error.js';
import {
  type HdlModule,
  hdlVersion,
  idleReply,
  MODULES,
  RESET_COUNT_BITS,
  STRAP_PINS,
  widthOf,
} from './hdl/modules.js';
import { TimeBase } from './time-base.js';

/** By character code, the level in bit 0 and the unknown flag in bit 1. */
const BIT_VALUES = new Uint8Array(256).fill(3);
for (const [characters, value] of Object.entries({ 0: 0, 1: 1, zZ: 2 })) {
  for (const character of characters) BIT_VALUES[character.charCodeAt(0)] = value;
}

const HEX_DIGITS = Buffer.from('0123456789abcdef');

/** Up to 16 bits of an output, so that they fit in a number beside a digit that is not yet full. */
interface ReplyPiece {
  readonly word: number;
  readonly shift: number;
  readonly mask: number;
  readonly idle: number;
}

/** Rightmost first. */
function replyPieces({ reply }: HdlModule): ReplyPiece[] {
  return reply.toReversed().flatMap(({ name, active }) => {
    const { word, shift, mask, width } = CORE[name];
    const piece = (low: number): ReplyPiece => ({
      word,
      shift: low,
      mask: mask & (0xffff << low),
      idle: active === 'low' ? -1 : 0,
    });
    return width > 16 ? [piece(shift), piece(shift + 16)] : [piece(shift)];
  });
}

interface RequestField {
  readonly field: Field;
  /** For a strap on a two-state simulator, the level that stands for floating. */
  readonly unconnected: number | undefined;
}

function requestFields({ request }: HdlModule, twoState: boolean): RequestField[] {
  return request.map(({ sampled, width, pull }) => {
    const isStrap = STRAP_PINS.some((pin) => CORE[pin] === sampled);
    return { field: sampled!, unconnected: twoState && isStrap ? (-pull >>> (32 - width)) | 0 : undefined };
  });
}

const STRAP_PARAMETERS: Readonly<Record<string, PinName>> = {
  BUS_WIDTH: 'core_32bitmode',
  REDUCED_PINOUT: 'core_redpinmode',
  DRTRY_MODE: 'core_drtrymode',
  MSR_IP: 'core_msrip',
  TRUE_LITTLE_ENDIAN: 'core_tle',
  PLL_CODE: 'core_pll_cfg',
};

/** One instance of one of our modules in the user's design. */
export class Instance {
  readonly module: HdlModule;
  /** Its hierarchical name, with dots. */
  readonly path: string;
  readonly parameters: Readonly<Record<string, number>>;
  readonly twoState: boolean;
  readonly timeBase: TimeBase;
  /** Its ports at its latest edge. A strap that neither a pin nor a parameter sets floats. */
  readonly ports = new CoreWires();
  /** Hard reset has been asserted and negated again between its two latest edges. */
  resetPulsed = false;
  /** The length of the bits in its requests. */
  readonly requestBits: number;
  /** The digits of a reply after the flags, for a core that is not yet running. */
  readonly idleOutputs: string;

  readonly #straps: readonly (readonly [PinName, number])[];
  readonly #request: readonly RequestField[];
  readonly #reply: readonly ReplyPiece[];
  readonly #digits: Buffer;
  #bits = '';
  #resets: string | undefined;

  /** Takes the line with which an instance announces itself. */
  constructor(hello: string) {
    const [head = '', values = '', ...path] = hello.split(';');
    const [, version, name, states, unit = '', ...sample] = head.split(' ');
    const module = MODULES.find((candidate) => candidate.name === name);
    if (version !== hdlVersion() || !module) {
      throw new InputError(
        `The simulation has a ${name} from g2bus ${version}, and this is g2bus ${hdlVersion()}. ` +
          'The versions must match: write the file again with `g2bus hdl`, and recompile.',
      );
    }
    const numbers = values.trim().split(' ').map(Number);
    this.module = module;
    this.path = Buffer.from(path.join(';'), 'latin1')
      .toString()
      .replace(/^TOP\.|^:|:$/g, '')
      .replaceAll(':', '.');
    this.parameters = Object.fromEntries(module.parameters.map(({ name }, index) => [name, numbers[index]!]));
    for (const { name, allows, meaning } of module.parameters) {
      const value = this.parameters[name]!;
      if (!allows(value)) throw new InputError(`The parameter ${name} of ${this.path} is ${value}. It is ${meaning}.`);
    }
    this.twoState = states === '2';
    this.timeBase = new TimeBase(unit, sample.join(' '));
    this.requestBits = widthOf(module.request) + RESET_COUNT_BITS;
    this.idleOutputs = BigInt(`0b1${idleReply(module)}`)
      .toString(16)
      .slice(2);
    this.#request = requestFields(module, this.twoState);
    this.#reply = replyPieces(module);
    this.#digits = Buffer.from(this.idleOutputs);
    this.#straps = Object.entries(STRAP_PARAMETERS).flatMap(([parameter, pin]) => {
      const value = this.parameters[parameter] ?? -1;
      return value < 0 ? [] : [[pin, parameter === 'BUS_WIDTH' ? Number(value === 32) : value] as const];
    });
  }

  get isCore(): boolean {
    return this.module.name !== 'g2_monitor';
  }

  /** It has the bus's own wires, and so sees all that other masters do. */
  get onWires(): boolean {
    return this.module.name !== 'g2_core';
  }

  get inReset(): boolean {
    return (this.ports.inputs.control.low & HRESET) !== 0;
  }

  /** The mode that its straps select. One that floats is as in `usual`. */
  mode(usual: BusMode): BusMode {
    const strap = (pin: PinName, otherwise: boolean): boolean =>
      this.ports.unknownBits(CORE[pin]) === 0 ? this.ports.asserted(CORE[pin]) : otherwise;
    return modeFromStraps(
      strap('core_32bitmode', usual.bus !== 64),
      strap('core_redpinmode', usual.bus === 'reduced'),
      strap('core_drtrymode', usual.drtry),
    );
  }

  /** Takes the bits of a request into `ports`. */
  sample(bits: string): void {
    const resets = bits.slice(-RESET_COUNT_BITS);
    const pulsed = resets !== (this.#resets ?? resets);
    this.#resets = resets;
    if (bits !== this.#bits) this.#decode(bits);
    this.resetPulsed = pulsed && !this.inReset;
    // Hard reset acts at once, so a pulse that no edge has sampled counts too.
    if (pulsed) this.ports.inputs.control.merge(HRESET, 0, 0);
    this.#bits = pulsed ? '' : bits;
  }

  /** Its requests are about to be given again, from the first. */
  rewind(): void {
    this.#resets = undefined;
  }

  /** The digits of a reply after the flags. An output that floats is sent idle, since the module floats it itself. */
  outputsOf({ words }: CoreWires): string {
    const digits = this.#digits;
    let at = digits.length;
    let pending = 0;
    let filled = 0;
    for (const { word, shift, mask, idle } of this.#reply) {
      const { level, unknown } = words[word]!;
      pending |= ((((level & ~unknown) | (unknown & idle)) & mask) >>> shift) << filled;
      for (filled += 32 - Math.clz32(mask >>> shift); filled >= 4; filled -= 4, pending >>>= 4)
        digits[--at] = HEX_DIGITS[pending & 15]!;
    }
    if (at > 0) digits[0] = HEX_DIGITS[pending]!;
    return digits.toString('latin1');
  }

  #decode(bits: string): void {
    const { ports } = this;
    let at = 0;
    for (const { field, unconnected } of this.#request) {
      let level = 0;
      let unknown = 0;
      for (const end = at + field.width; at < end; at++) {
        const value = BIT_VALUES[bits.charCodeAt(at)]!;
        level = (level << 1) | (value & 1);
        unknown = (unknown << 1) | (value >> 1);
      }
      if (level === unconnected) ports.release(field);
      else ports.set(field, level, unknown);
    }
    for (const [pin, level] of this.#straps) ports.set(CORE[pin], level);
  }
}
