import { checkChoice, checkSwitch, type Optional, withDefaults } from '../../../model/arguments.js';
import { type AddressRange, checkRange } from '../../../model/protocol/address-space.js';
import type { ArbiterChances, ArbiterOptions } from '../../agents/arbiter.js';
import type { MemoryOptions } from '../../agents/memory.js';
import type { MemoryChances } from '../../agents/responder.js';

/** `RandomOptions`, with the defaults filled in. */
export interface RandomConstraints {
  /** Every access stays inside these. Default: 1 MB from 0x10000. */
  readonly regions: readonly AddressRange[];
  /** Turn the caches on, and so make bursts, cast-outs and pushes. */
  readonly caches: boolean;
  /** Let masters use the same lines. Without it nothing needs a snoop. */
  readonly sharing: boolean;
  /** `g2` keeps the DMA master to the transfers that a G2 issues. */
  readonly dma: boolean | 'g2';
  /** eciwx and ecowx. */
  readonly externalControl: boolean;
  /** Set HID0[EBA] and HID0[EBD] now and then. */
  readonly parity: boolean;
  /** Interrupts, power modes, watchpoints and scans; all but the last fetch vectors outside the regions. */
  readonly sideband: boolean;
  /** Hard reset in the middle of traffic. */
  readonly resets: boolean;
  /** Whether the system may answer with TEA. If not, TEA is a violation. */
  readonly errors: boolean;
  /** Called as each operation is drawn. */
  readonly onOperation: (() => void) | undefined;
}

/** Limits on random stimulus. Everything is on unless it is turned off here. */
export type RandomOptions = Optional<RandomConstraints>;

export const DEFAULT_CONSTRAINTS: RandomConstraints = {
  regions: [{ base: 0x10000, size: 0x100000 }],
  caches: true,
  sharing: true,
  dma: true,
  externalControl: true,
  parity: true,
  sideband: true,
  resets: true,
  errors: true,
  onOperation: undefined,
};

/** Throws a RangeError for a value that would otherwise be taken for true, or for no address. */
export function randomConstraints(options: RandomOptions): RandomConstraints {
  const constraints = withDefaults('Random stimulus', DEFAULT_CONSTRAINTS, options);
  const { regions, dma, onOperation, ...flags } = constraints;
  checkRanges('regions', regions);
  if (Number(dma) !== 1) checkChoice('dma', dma, [true, false, 'g2']);
  for (const [name, flag] of Object.entries(flags)) checkSwitch(name, flag);
  if (onOperation !== undefined && typeof onOperation !== 'function') throw new RangeError('onOperation is a function');
  return constraints;
}

export function checkRanges(name: string, ranges: readonly AddressRange[]): void {
  if (!Array.isArray(ranges) || ranges.some((range) => typeof range !== 'object' || range === null)) {
    throw new RangeError(`${name} is a list of { base, size }, not ${JSON.stringify(ranges)}`);
  }
  for (const { base, size } of ranges) checkRange(`a range of ${name}`, base, size);
}

export const BUSY_MEMORY: MemoryChances = {
  aackDelay: 0.2,
  waitStates: 0.15,
  artry: 0.04,
  drtry: 0.1,
  tea: 0.004,
  dbdis: 0.03,
  maxDelay: 4,
};
export const BUSY_ARBITER: ArbiterChances = {
  grantDelay: 0.1,
  dataGrantDelay: 0.15,
  park: 0.5,
  envelop: 0.1,
  maxDelay: 4,
};

/** Memory contents in which a wrong lane or a wrong address shows. */
export function patternFill(address: number): number {
  return Math.imul(address + 1, 0x9e3779b1) >>> 24;
}

/** Bench options for an arbiter and a memory that do a little of everything that the protocol allows. */
export const BUSY_SYSTEM: { readonly memory: MemoryOptions; readonly arbiter: ArbiterOptions } = {
  memory: { fill: patternFill, chances: BUSY_MEMORY },
  arbiter: { chances: BUSY_ARBITER },
};
