import { checkChoice, checkObject, checkUnsigned, shown, withDefaults } from '../../model/arguments.js';
import { ADDRESS_SPACE, type AddressRange, checkRange } from '../../model/protocol/address-space.js';
import type { BusMode } from '../../model/protocol/mode.js';
import { AACK, ARTRY, DATA_WORDS, WORD } from '../../model/signals/bus-signals.js';
import type { BusTracker, TrackedTransaction } from './bus-tracker.js';
import { DataSlave } from './data-slave.js';
import type { DeviceDecoder } from './devices/device-decoder.js';
import { checkBoolean, checkBytes, checkChances } from './option-checks.js';
import type { Port } from './part.js';
import type { Plan } from './plan.js';
import { Random } from './random.js';
import { type MemoryChances, NO_CHANCES, Responder, type Snoopers } from './responder.js';
import type { MemoryResponse } from './response.js';
import { type Fill, Storage } from './storage.js';
import { WriteOrder } from './write-order.js';

/** A range in which the reference memory answers. */
interface MemoryRegion extends AddressRange {
  /** In place of the memory's own. */
  readonly waitStates?: number | undefined;
  /** Writes end in TEA. */
  readonly readOnly?: boolean | undefined;
}

/** Where and how fast the reference memory answers. */
export interface MemoryOptions {
  /** Default: all 4 GB. */
  readonly regions?: readonly MemoryRegion[] | undefined;
  /** Outside the regions: end the data tenure with TEA (the default), or leave the transaction to another part. */
  readonly unmapped?: 'tea' | 'ignore' | undefined;
  /** Default 0. */
  readonly fill?: Fill | undefined;
  readonly aackDelay?: number | undefined;
  /** Cycles before each TA. */
  readonly waitStates?: number | undefined;
  readonly chances?: Partial<MemoryChances> | undefined;
}

const DEFAULTS = {
  regions: [{ base: 0, size: ADDRESS_SPACE }] as readonly MemoryRegion[],
  unmapped: 'tea' as 'tea' | 'ignore',
  fill: 0 as Fill,
  aackDelay: 0,
  waitStates: 0,
  chances: {} as Partial<MemoryChances>,
};

const REGION_KEYS = { base: undefined, size: undefined, waitStates: undefined, readOnly: undefined };

function checkRegions(regions: readonly MemoryRegion[]): void {
  if (!Array.isArray(regions)) throw new RangeError(`regions is a list of { base, size }, not ${shown(regions)}`);
  for (const [index, region] of regions.entries()) {
    const what = `regions[${index}]`;
    checkObject(what, region);
    const { waitStates = 0, readOnly = false } = withDefaults(what, REGION_KEYS, region);
    if (typeof region.base !== 'number' || typeof region.size !== 'number') {
      throw new RangeError(
        `${what} needs numbers for base and size, not ${shown(region.base)} and ${shown(region.size)}`,
      );
    }
    checkRange('a region', region.base, region.size);
    checkUnsigned(`${what}.waitStates`, waitStates, 32);
    checkBoolean(`${what}.readOnly`, readOnly);
  }
}

function checkFill(fill: Fill): void {
  if (typeof fill === 'number') checkUnsigned('fill', fill, 8);
  else if (typeof fill !== 'function') {
    throw new RangeError(`fill is a byte, or a function from an address to a byte, not ${shown(fill)}`);
  }
}

/** The reference slave: sparse RAM that answers as fast as the protocol allows, unless a script or chance says otherwise. */
export class Memory {
  readonly name: string = 'memory';
  readonly regions: readonly MemoryRegion[];
  /** @internal */
  readonly storage: Storage;
  /** @internal The devices whose tenures it runs, in place of its own at their addresses. */
  readonly devices: DeviceDecoder | undefined;
  /** @internal A script has asked for wrong parity. */
  badParityScripted = false;
  /** @internal It gives no AACK while another slave has a data tenure owed or running. */
  waitsForOtherSlaves = false;
  /** @internal Told of backdoor writes. */
  onBackdoorWrite: ((address: number, length: number) => void) | undefined = undefined;
  /** @internal May answer a transaction ahead of the script and the random choices, as an injected fault does. */
  intercept:
    | ((transaction: TrackedTransaction, planFor: (response: MemoryResponse) => Plan) => Plan | undefined)
    | undefined = undefined;

  readonly #tracker: BusTracker;
  readonly #writes: WriteOrder;
  readonly #settings: typeof DEFAULTS;
  readonly #responder: Responder;
  readonly #slave: DataSlave;

  /** @internal */
  constructor(
    tracker: BusTracker,
    seed: number,
    mode: BusMode,
    snoopers: Snoopers,
    options: MemoryOptions,
    devices?: DeviceDecoder,
  ) {
    const settings = withDefaults('The memory', DEFAULTS, options);
    const chances = withDefaults("The memory's chances", NO_CHANCES, settings.chances);
    const random = new Random(seed, 'memory');
    checkChances(chances);
    checkChoice('unmapped', settings.unmapped, ['tea', 'ignore']);
    checkUnsigned('aackDelay', settings.aackDelay, 32);
    checkUnsigned('waitStates', settings.waitStates, 32);
    checkFill(settings.fill);
    checkRegions(settings.regions);
    this.regions = settings.regions;
    this.devices = devices;
    this.storage = new Storage(settings.fill);
    this.#tracker = tracker;
    this.#writes = new WriteOrder(this.storage, mode.bus);
    this.#settings = settings;
    this.#responder = new Responder(mode, snoopers, chances, random);
    this.#slave = new DataSlave(mode, this.#writes, chances, random, devices);
    tracker.onWritten = (write) => {
      if (!write.plan || write.beats === 0) return;
      if (!write.plan.ofDevice) this.#writes.add(write);
      else if (!write.failed) devices!.write(write, write.line);
    };
  }

  /** Scripts the answers to the next transactions, one each. The fetch of an exception vector is passed over. */
  next(...responses: MemoryResponse[]): void {
    for (const response of responses) this.#responder.script(response);
    this.badParityScripted ||= responses.some(({ badParityBeat }) => badParityBeat !== undefined);
  }

  /** @internal A phrase for each scripted response that no transaction has met. */
  get unusedScript(): string[] {
    return this.#responder.unusedScript;
  }

  /** Reads through the back door: no bus cycle, and no look into the caches. */
  read(address: number, length: number): Uint8Array {
    checkRange('A backdoor read', address, length);
    return Uint8Array.from({ length }, (_, offset) => this.storage.readByte(address + offset));
  }

  /** Writes through the back door. */
  write(address: number, bytes: ArrayLike<number>): void {
    const checked = checkBytes('A backdoor write', bytes);
    checkRange('A backdoor write', address, checked.length);
    for (const [offset, byte] of checked.entries()) this.storage.writeByte(address + offset, byte);
    this.onBackdoorWrite?.(address, bytes.length);
  }

  /** A big-endian value, through the back door. More than 4 bytes come back as a bigint. */
  peek(address: number, size: 1 | 2 | 3 | 4): number;
  peek(address: number, size: 8): bigint;
  peek(address: number, size: number): number | bigint;
  peek(address: number, size: number): number | bigint {
    const value = this.read(address, size).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    return size > 4 ? value : Number(value);
  }

  /** Writes a big-endian value through the back door. */
  poke(address: number, size: number, value: number | bigint): void {
    checkUnsigned('The size', size, 32);
    const wide = typeof value === 'bigint' || Number.isSafeInteger(value) ? BigInt(value) : -1n;
    if (BigInt.asUintN(8 * size, wide) !== wide || wide < 0n)
      throw new RangeError(`${value} does not fit in ${size} unsigned bytes`);
    this.write(
      address,
      Array.from({ length: size }, (_, offset) => Number((wide >> BigInt(8 * (size - 1 - offset))) & 0xffn)),
    );
  }

  /** @internal */
  clock(port: Port): void {
    const { started, address, data, cycle } = this.#tracker;
    const slave = this.#slave;
    const next = cycle + 1;
    if (started !== undefined) this.#plan(started);
    if (this.#writes.held.length > 0)
      this.#writes.release(data !== undefined ? [data, ...this.#tracker.owed] : this.#tracker.owed);
    let asserted = 0;
    if (address?.plan !== undefined) {
      if (this.waitsForOtherSlaves && next === address.plan.aackAt && this.#otherSlaveBusy()) address.plan.postpone();
      if (next === address.plan.aackAt) asserted = AACK;
      if (address.plan.artry && next >= address.plan.artryAt) asserted |= ARTRY;
    }
    slave.drivesData = false;
    if (data?.plan !== undefined) asserted |= slave.clock(data, data.plan, next, port.driven);
    port.driven.control.unknown = ~asserted;
    port.activeWords = (asserted === 0 ? 0 : 1 << WORD.control) | (slave.drivesData ? DATA_WORDS : 0);
  }

  #otherSlaveBusy(): boolean {
    const { data, owed } = this.#tracker;
    return (data !== undefined && !data.plan) || owed.some(({ plan }) => !plan);
  }

  #plan(transaction: TrackedTransaction): void {
    const { aackDelay, waitStates, unmapped } = this.#settings;
    transaction.plan = this.intercept?.(transaction, this.#responder.planner(transaction));
    if (transaction.plan) return;
    if (this.devices?.claims(transaction)) {
      const plan = this.#responder.plan(transaction, aackDelay, waitStates, false);
      plan.ofDevice = true;
      // A read may change a device, so it waits until no retry can come.
      plan.dataFrom = Math.max(plan.dataFrom, plan.aackAt + 2);
      transaction.plan = plan;
      return;
    }
    const region = this.regionOf(transaction.address);
    if (!region && unmapped === 'ignore') return;
    const refused = !region || (region.readOnly === true && transaction.type.data === 'write');
    transaction.plan = this.#responder.plan(transaction, aackDelay, region?.waitStates ?? waitStates, refused);
  }

  /** @internal */
  regionOf(address: number): MemoryRegion | undefined {
    return this.regions.find(({ base, size }) => address >= base && address - base < size);
  }
}
