import { ADDRESS_SPACE, type AddressRange } from '../../../model/protocol/address-space.js';
import { hex } from '../../../model/protocol/hex.js';
import { InputError } from '../../../waves/files/input-error.js';
import { type AddressMap, gapsBetween, type RangeKind, withoutRanges } from '../../check/memory/ranges.js';
import { BLOCK_BYTES } from '../../stimulus/random/address-pools.js';
import { BUSY_ARBITER, BUSY_MEMORY, DEFAULT_CONSTRAINTS } from '../../stimulus/random/options.js';
import type { ScenarioData } from '../../stimulus/scenarios/scenario-schema.js';
import type { DesignUnderTest } from './design.js';

export type Master = number | 'dma';

/** The design under test, and what stimulus it can be expected to cope with. */
export class Target {
  readonly rtl: DesignUnderTest;
  /** The ranges as the user gave them. Those below are cut down to whole blocks. */
  readonly map: Readonly<Record<RangeKind, readonly AddressRange[]>>;
  readonly ram: readonly AddressRange[];
  /** Its ROM, and the ranges of the slave beside it, if it is the slave. */
  readonly rom: readonly AddressRange[];
  readonly other: readonly AddressRange[];
  /** Where the tests make their traffic: the RAM, or the ROM of a design that has no RAM. */
  readonly regions: readonly AddressRange[];
  /** Where it must answer with TEA, if it is the slave. */
  readonly unmapped: readonly AddressRange[];
  /** Those that we play. */
  readonly masters: readonly Master[];
  /** The RTL can see ARTRY, so a core may answer a snoop with it. */
  readonly snoopable: boolean;
  /** The cores may use their caches: the RTL is no master that would miss their ARTRY. */
  readonly cacheable: boolean;
  /** A master with no reset input would run on through one. */
  readonly resettable: boolean;
  /** What the reference memory may do to the RTL. */
  readonly injects: Readonly<Record<'artry' | 'drtry' | 'tea' | 'dbdis', boolean>>;
  /** What the reference memory may do as the other slave: nothing that a design which must follow it would miss. */
  readonly otherSlaveUses: Readonly<Record<'artry' | 'drtry' | 'tea', boolean>>;
  /** It was seen to answer eciwx or ecowx. */
  readonly externalControl: boolean;

  constructor(rtl: DesignUnderTest, map: AddressMap, externalControl = false) {
    const { ram = [], rom = [], io = [], other = [], unmapped = [] } = map;
    const { roles, plan, system } = rtl;
    const injects = (stem: string): boolean => !roles.slave && roles.reads(stem);
    this.rtl = rtl;
    this.externalControl = externalControl;
    this.map = { ram, rom, io, other, unmapped };
    // RTL that is no slave leaves the memory to us, so any range will do.
    this.ram = ram.length > 0 || roles.slave ? ram.map(wholeBlocks) : [spareRam([...rom, ...io])];
    this.rom = roles.slave ? rom.map(wholeBlocks) : [];
    this.other = roles.slave ? other.map(wholeBlocks) : [];
    this.regions = this.ram.length > 0 ? this.ram : this.rom;
    this.unmapped = unmapped.map(wholeBlocks).filter(() => roles.slave);
    this.masters = [...Array(plan.cores).keys(), ...(plan.dma ? (['dma'] as const) : [])];
    this.snoopable = roles.reads('artry') && (this.masters.length > 1 || roles.master);
    this.cacheable = this.snoopable || !roles.master || roles.doubtfulMaster;
    this.resettable = rtl.hasReset || !roles.master;
    this.injects = {
      artry: injects('artry'),
      drtry: injects('drtry') && system.drtry !== false,
      tea: injects('tea'),
      dbdis: injects('dbdis') || !(roles.slave || roles.master),
    };
    const unmissed = (stem: string): boolean => roles.reads(stem) || !(roles.followsOtherSlaves || roles.arbiter);
    this.otherSlaveUses = {
      artry: roles.reads('artry'),
      drtry: unmissed('drtry') && system.drtry !== false,
      tea: unmissed('tea'),
    };
  }

  /** The reference arbiter and memory at their busiest, as a scenario file would give them. */
  get referenceParts(): Pick<ScenarioData, 'arbiter' | 'memory'> {
    const { roles, plan } = this.rtl;
    const missesDbwo = (roles.slave && !roles.reads('dbwo')) || (roles.master && !roles.owns('dbwo'));
    const envelop = missesDbwo ? 0 : BUSY_ARBITER.envelop;
    // Were TEA left to chance beside a slave, the design's own would have to be allowed too.
    const uses = roles.slave ? { ...this.otherSlaveUses, tea: false, dbdis: false } : this.injects;
    const barred = Object.entries(uses).flatMap(([name, allowed]) => (allowed ? [] : [[name, 0]]));
    return {
      arbiter: plan.referenceArbiter && !plan.assumesDataGrant ? { chances: { ...BUSY_ARBITER, envelop } } : undefined,
      memory:
        roles.slave && this.other.length === 0
          ? undefined
          : { chances: { ...BUSY_MEMORY, ...Object.fromEntries(barred) } },
    };
  }
}

const ONE_MASTER = 'its ports allow for one of our masters only';

export function needsSlave({ rtl }: Target): string | false {
  return !rtl.roles.slave && 'the RTL is not the slave';
}

export function needsRam({ ram }: Target): string | false {
  return ram.length === 0 && 'no --memory range was given';
}

export function needsTwoMasters({ masters }: Target): string | false {
  return masters.length < 2 && ONE_MASTER;
}

export function needsDma({ rtl }: Target): string | false {
  return !rtl.plan.dma && ONE_MASTER;
}

/** The usual range of random traffic, or the first of its size that is free. */
function spareRam(taken: readonly AddressRange[]): AddressRange {
  const usual = DEFAULT_CONSTRAINTS.regions[0]!;
  const free = [
    ...withoutRanges([{ base: usual.base, size: ADDRESS_SPACE - usual.base }], taken),
    ...gapsBetween(taken),
  ];
  const gap = free.find(({ size }) => size >= usual.size) ?? free.find(({ size }) => size >= 2 * BLOCK_BYTES);
  if (!gap) throw new InputError('--rom and --io leave no addresses for RAM. Make them smaller.');
  return wholeBlocks({ base: gap.base, size: Math.min(gap.size, usual.size) });
}

function wholeBlocks({ base, size }: AddressRange): AddressRange {
  const first = Math.ceil(base / BLOCK_BYTES) * BLOCK_BYTES;
  const end = Math.floor((base + size) / BLOCK_BYTES) * BLOCK_BYTES;
  if (end > first) return { base: first, size: end - first };
  throw new InputError(
    `The range ${hex(base)}:${size} is too small to test: it must hold ${BLOCK_BYTES} aligned bytes`,
  );
}
