import { checkType, withDefaults } from '../../../model/arguments.js';
import { Fifo } from '../../../model/fifo.js';
import { checkRange } from '../../../model/protocol/address-space.js';
import type { Device } from './device.js';

/** Where a UART sits, and who hears it. */
export interface UartOptions extends Pick<Device, 'base' | 'interruptPin' | 'interruptCore'> {
  /** Called with each character as the program sends it. */
  readonly onOutput?: ((text: string) => void) | undefined;
}

enum Register {
  Data,
  InterruptEnable,
  /** FCR, when it is written. */
  InterruptIdentification,
  LineControl,
  ModemControl,
  LineStatus,
  ModemStatus,
  Scratch,
}

const IER = { received: 1, transmitterEmpty: 2, lineStatus: 4, modemStatus: 8 } as const;
const IIR = {
  none: 1,
  modemStatus: 0,
  transmitterEmpty: 2,
  received: 4,
  lineStatus: 6,
  timeout: 12,
  fifos: 0xc0,
} as const;
const FCR = { enable: 1, clearReceiver: 2 } as const;
const LSR = { dataReady: 1, overrun: 2, transmitterEmpty: 0x60 } as const;
const DIVISOR_ACCESS = 0x80;
const LOOPBACK = 0x10;
/** DCD, DSR and CTS: a terminal is there and ready. */
const CONNECTED = 0xb0;
const RING = 0x40;
const FIFO_BYTES = 16;
const TRIGGER_LEVELS = [1, 4, 8, 14];

/** The registers that reset clears. */
class Registers {
  ier = 0;
  fcr = 0;
  lcr = 0;
  mcr = 0;
  modemChanges = 0;
  overrun = false;
  transmitterEmptied = false;
  /** What the UART has sent to itself. */
  looped: number[] = [];
}

/**
 * A 16550 with byte-wide registers. Characters take no time, whatever the divisor. Input waits until the program reads
 * it, so none is lost to an overrun or to the clearing of the FIFO.
 */
export class Uart16550 implements Device {
  readonly name: string = 'the UART';
  readonly base: number;
  readonly size: number = 8;
  /** @internal */
  readonly passive: boolean = true;
  readonly interruptPin: Device['interruptPin'];
  readonly interruptCore: Device['interruptCore'];
  /** All that the program has sent, read as UTF-8. */
  output = '';

  readonly #onOutput: UartOptions['onOutput'];
  readonly #decoder = new TextDecoder();
  readonly #input = new Fifo<number>();
  readonly #divisor = new Uint8Array(2);
  #registers = new Registers();
  #scratch = 0;

  constructor(options: UartOptions) {
    const unset = { base: Number.NaN, onOutput: undefined, interruptPin: undefined, interruptCore: undefined };
    const { base, onOutput, interruptPin, interruptCore } = withDefaults<UartOptions>('Uart16550', unset, options);
    if (onOutput !== undefined) checkType('onOutput', onOutput, 'function');
    checkRange('a UART', base, this.size);
    this.base = base;
    this.interruptPin = interruptPin;
    this.interruptCore = interruptCore;
    this.#onOutput = onOutput;
  }

  get interrupt(): boolean {
    return this.#registers.ier !== 0 && this.#cause !== IIR.none;
  }

  /** How many bytes of input the program has yet to read. */
  get unread(): number {
    return this.#input.length;
  }

  /** Types to the program. Text is sent as UTF-8. */
  input(data: string | Uint8Array): void {
    for (const byte of typeof data === 'string' ? Buffer.from(data) : data) this.#input.push(byte);
  }

  read(offset: number, size: number): number {
    let value = 0;
    for (let byte = 0; byte < size; byte++) value = 256 * value + this.#read(offset + byte);
    return value;
  }

  write(offset: number, size: number, value: number): void {
    for (let byte = 0; byte < size; byte++) this.#write(offset + byte, (value >>> (8 * (size - 1 - byte))) & 0xff);
  }

  reset(): void {
    this.#registers = new Registers();
  }

  get #loopsBack(): boolean {
    return (this.#registers.mcr & LOOPBACK) !== 0;
  }

  /** The bytes that can be read. Loopback cuts the receiver off from the outside. */
  get #waiting(): number {
    return this.#registers.looped.length + (this.#loopsBack ? 0 : this.#input.length);
  }

  /** In loopback, DTR, RTS, OUT1 and OUT2 come back as DSR, CTS, RI and DCD. */
  get #modemLines(): number {
    const { mcr } = this.#registers;
    return this.#loopsBack ? ((mcr & 1) << 5) | ((mcr & 2) << 3) | ((mcr & 12) << 4) : CONNECTED;
  }

  /** The enabled interrupt of highest priority. */
  get #cause(): number {
    const { ier, fcr, overrun, transmitterEmptied, modemChanges } = this.#registers;
    const trigger = fcr & FCR.enable ? TRIGGER_LEVELS[fcr >> 6]! : 1;
    if (ier & IER.lineStatus && overrun) return IIR.lineStatus;
    if (ier & IER.received && this.#waiting > 0) return this.#waiting >= trigger ? IIR.received : IIR.timeout;
    if (ier & IER.transmitterEmpty && transmitterEmptied) return IIR.transmitterEmpty;
    return ier & IER.modemStatus && modemChanges !== 0 ? IIR.modemStatus : IIR.none;
  }

  #read(register: Register): number {
    const registers = this.#registers;
    const { overrun, modemChanges } = registers;
    if (registers.lcr & DIVISOR_ACCESS && register <= Register.InterruptEnable) return this.#divisor[register]!;
    switch (register) {
      case Register.Data:
        return this.#waiting === 0 ? 0 : (registers.looped.shift() ?? this.#input.shift()!);
      case Register.InterruptEnable:
        return registers.ier;
      case Register.InterruptIdentification: {
        const cause = this.#cause;
        if (cause === IIR.transmitterEmpty) registers.transmitterEmptied = false;
        return cause | (registers.fcr & FCR.enable ? IIR.fifos : 0);
      }
      case Register.LineControl:
        return registers.lcr;
      case Register.ModemControl:
        return registers.mcr;
      case Register.LineStatus:
        registers.overrun = false;
        return LSR.transmitterEmpty | (overrun ? LSR.overrun : 0) | (this.#waiting > 0 ? LSR.dataReady : 0);
      case Register.ModemStatus:
        registers.modemChanges = 0;
        return this.#modemLines | modemChanges;
      case Register.Scratch:
        return this.#scratch;
    }
  }

  #write(register: Register, byte: number): void {
    const registers = this.#registers;
    if (registers.lcr & DIVISOR_ACCESS && register <= Register.InterruptEnable) this.#divisor[register] = byte;
    else if (register === Register.Data) this.#send(byte);
    else if (register === Register.InterruptEnable) {
      if (byte & ~registers.ier & IER.transmitterEmpty) registers.transmitterEmptied = true;
      registers.ier = byte & 15;
    } else if (register === Register.InterruptIdentification) {
      if (byte & FCR.clearReceiver || (byte ^ registers.fcr) & FCR.enable) registers.looped = [];
      registers.fcr = byte;
    } else if (register === Register.LineControl) registers.lcr = byte;
    else if (register === Register.ModemControl) this.#controlModem(byte);
    else if (register === Register.Scratch) this.#scratch = byte;
  }

  #controlModem(byte: number): void {
    const before = this.#modemLines;
    this.#registers.mcr = byte & 0x1f;
    // RI counts only as it ends.
    this.#registers.modemChanges |= ((before ^ this.#modemLines) & ~(this.#modemLines & RING)) >> 4;
  }

  #send(byte: number): void {
    const registers = this.#registers;
    registers.transmitterEmptied = true;
    if (!this.#loopsBack) {
      const text = this.#decoder.decode(Uint8Array.of(byte), { stream: true });
      this.output += text;
      if (text !== '') this.#onOutput?.(text);
    } else if (registers.looped.length < (registers.fcr & FCR.enable ? FIFO_BYTES : 1)) {
      registers.looped.push(byte);
    } else {
      registers.overrun = true;
      if ((registers.fcr & FCR.enable) === 0) registers.looped = [byte];
    }
  }
}
