import { checkUnsigned } from '../arguments.js';
import { CORE } from '../signals/core-signals.js';
import type { Wires } from '../signals/wires.js';

/** The sixteen states of IEEE 1149.1. */
type TapState =
  | 'Test-Logic-Reset'
  | 'Run-Test/Idle'
  | `Select-${'DR' | 'IR'}-Scan`
  | `${'Capture' | 'Shift' | 'Exit1' | 'Pause' | 'Exit2' | 'Update'}-${'DR' | 'IR'}`;

/** Each state's successor for TMS = 0 and for TMS = 1. */
const NEXT_STATE: Readonly<Record<TapState, readonly [TapState, TapState]>> = {
  'Test-Logic-Reset': ['Run-Test/Idle', 'Test-Logic-Reset'],
  'Run-Test/Idle': ['Run-Test/Idle', 'Select-DR-Scan'],
  'Select-DR-Scan': ['Capture-DR', 'Select-IR-Scan'],
  'Capture-DR': ['Shift-DR', 'Exit1-DR'],
  'Shift-DR': ['Shift-DR', 'Exit1-DR'],
  'Exit1-DR': ['Pause-DR', 'Update-DR'],
  'Pause-DR': ['Pause-DR', 'Exit2-DR'],
  'Exit2-DR': ['Shift-DR', 'Update-DR'],
  'Update-DR': ['Run-Test/Idle', 'Select-DR-Scan'],
  'Select-IR-Scan': ['Capture-IR', 'Test-Logic-Reset'],
  'Capture-IR': ['Shift-IR', 'Exit1-IR'],
  'Shift-IR': ['Shift-IR', 'Exit1-IR'],
  'Exit1-IR': ['Pause-IR', 'Update-IR'],
  'Pause-IR': ['Pause-IR', 'Exit2-IR'],
  'Exit2-IR': ['Shift-IR', 'Update-IR'],
  'Update-IR': ['Run-Test/Idle', 'Select-DR-Scan'],
};

export const INSTRUCTION_BITS = 8;
export const BYPASS = 0xff;

/** A data register of the user's. Its least significant bit is nearest TDO. */
export interface ScanRegister {
  readonly length: number;
  /** The value loaded in Capture-DR. */
  capture(): bigint;
  /** Called in Update-DR with what was shifted in. */
  update?(value: bigint): void;
}

const BYPASS_REGISTER: ScanRegister = { length: 1, capture: () => 0n };

/** The test access port (9.9). It runs on `core_tck`, and hard reset does not touch it. */
export class Tap {
  #state: TapState = 'Test-Logic-Reset';
  #instruction = BYPASS;
  readonly #wires: Wires;
  readonly #tlmInstruction: number;
  readonly #registers = new Map<number, ScanRegister>();
  #shifter = 0n;
  #tck = false;

  /** @internal */
  constructor(wires: Wires, tlmInstruction: number) {
    this.#wires = wires;
    this.#tlmInstruction = tlmInstruction;
    wires.set(CORE.core_tdo, 1);
    this.#reset();
  }

  /** The controller's state. */
  get state(): TapState {
    return this.#state;
  }

  /** The instruction in force. */
  get instruction(): number {
    return this.#instruction;
  }

  /** Gives an instruction a data register. Instructions without one act as BYPASS. */
  addRegister(instruction: number, register: ScanRegister): void {
    if (checkUnsigned('A TAP instruction', instruction, INSTRUCTION_BITS) === BYPASS)
      throw new RangeError('0xff is BYPASS');
    if (!Number.isInteger(register.length) || register.length < 1)
      throw new RangeError('A scan register has at least one bit');
    this.#registers.set(instruction, register);
  }

  /** @internal Call when TCK or TRST may have changed. */
  evaluate(): void {
    const tck = this.#wires.asserted(CORE.core_tck);
    const edge = tck !== this.#tck;
    this.#tck = tck;
    if (this.#wires.asserted(CORE.core_trst)) this.#reset();
    else if (edge && tck) this.#rise();
    else if (edge) this.#fall();
  }

  get #dataRegister(): ScanRegister {
    return this.#registers.get(this.#instruction) ?? BYPASS_REGISTER;
  }

  /** TDI and TMS have pull-ups. */
  #high(pin: 'core_tdi' | 'core_tms'): 0 | 1 {
    return this.#wires.get(CORE[pin]) | this.#wires.unknownBits(CORE[pin]) ? 1 : 0;
  }

  #rise(): void {
    const state = this.#state;
    const length = state.endsWith('IR') ? INSTRUCTION_BITS : this.#dataRegister.length;
    if (state === 'Capture-IR') this.#shifter = 0b01n;
    else if (state === 'Capture-DR') this.#shifter = BigInt.asUintN(length, this.#dataRegister.capture());
    else if (state.startsWith('Shift'))
      this.#shifter = (this.#shifter >> 1n) | (BigInt(this.#high('core_tdi')) << BigInt(length - 1));
    const enabled = this.#wires.asserted(CORE.core_tap_en);
    this.#state = enabled ? NEXT_STATE[state][this.#high('core_tms')] : 'Run-Test/Idle';
  }

  #fall(): void {
    const shifting = this.#state.startsWith('Shift');
    this.#wires.setAsserted(CORE.core_tdo_oe, shifting);
    if (shifting) this.#wires.set(CORE.core_tdo, Number(this.#shifter & 1n));
    if (this.#state === 'Update-DR') this.#dataRegister.update?.(this.#shifter);
    if (this.#state === 'Update-IR') this.#select(Number(this.#shifter));
    if (this.#state === 'Test-Logic-Reset') this.#select(BYPASS);
  }

  #reset(): void {
    this.#state = 'Test-Logic-Reset';
    this.#fall();
  }

  #select(instruction: number): void {
    this.#instruction = instruction;
    this.#wires.setAsserted(CORE.core_tlmsel, instruction === this.#tlmInstruction);
  }
}
