import type { AddressRange } from '../../../model/protocol/address-space.js';
import { hex } from '../../../model/protocol/hex.js';
import { InputError } from '../../../waves/files/input-error.js';
import { BLOCK_BYTES } from '../../stimulus/random/address-pools.js';
import { BUSY_ARBITER, BUSY_MEMORY } from '../../stimulus/random/options.js';
import type { ScenarioData } from '../../stimulus/scenarios/scenario-schema.js';
import type { Rtl } from '../rtl.js';

export type Master = number | 'dma';

/** The design under test, and what stimulus it can be expected to cope with. */
export class Target {
  readonly rtl: Rtl;
  /** The RAM, cut down to whole blocks. */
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
  /** It was seen to answer eciwx or ecowx. */
  readonly externalControl: boolean;

  constructor(rtl: Rtl, ram: readonly AddressRange[], unmapped: readonly AddressRange[], externalControl = false) {
    const { roles, plan, system } = rtl;
    const injects = (stem: string): boolean => !roles.slave && roles.reads(stem);
    this.rtl = rtl;
    this.externalControl = externalControl;
    this.regions = ram.map(wholeBlocks);
    this.unmapped = unmapped.map(wholeBlocks).filter(() => roles.slave);
    this.masters = [...Array(plan.cores).keys(), ...(plan.dma ? (['dma'] as const) : [])];
    this.snoopable = roles.reads('artry') && (this.masters.length > 1 || roles.master);
    this.cacheable = this.snoopable || !roles.master || roles.doubtfulMaster;
    this.resettable = roles.reads('hreset') || !roles.master;
    this.injects = {
      artry: injects('artry'),
      drtry: injects('drtry') && system.drtry !== false,
      tea: injects('tea'),
      dbdis: injects('dbdis') || !(roles.slave || roles.master),
    };
    const both = unmapped.find((gap) =>
      ram.some(({ base, size }) => gap.base < base + size && base < gap.base + gap.size),
    );
    if (both) throw new InputError(`The unmapped range at ${hex(both.base)} overlaps the memory`);
  }

  /** The reference arbiter and memory at their busiest, as a scenario file would give them. */
  get referenceParts(): Pick<ScenarioData, 'arbiter' | 'memory'> {
    const { roles, plan } = this.rtl;
    const missesDbwo = (roles.slave && !roles.reads('dbwo')) || (roles.master && !roles.owns('dbwo'));
    const envelop = missesDbwo ? 0 : BUSY_ARBITER.envelop;
    const barred = Object.entries(this.injects).flatMap(([name, allowed]) => (allowed ? [] : [[name, 0]]));
    return {
      arbiter: plan.referenceArbiter && !plan.assumesDataGrant ? { chances: { ...BUSY_ARBITER, envelop } } : undefined,
      memory: roles.slave ? undefined : { chances: { ...BUSY_MEMORY, ...Object.fromEntries(barred) } },
    };
  }
}

const ONE_MASTER = 'its ports allow for one of our masters only';

export function needsSlave({ rtl }: Target): string | false {
  return !rtl.roles.slave && 'the RTL is not the slave';
}

export function needsTwoMasters({ masters }: Target): string | false {
  return masters.length < 2 && ONE_MASTER;
}

export function needsDma({ rtl }: Target): string | false {
  return !rtl.plan.dma && ONE_MASTER;
}

function wholeBlocks({ base, size }: AddressRange): AddressRange {
  const first = Math.ceil(base / BLOCK_BYTES) * BLOCK_BYTES;
  const end = Math.floor((base + size) / BLOCK_BYTES) * BLOCK_BYTES;
  if (end > first) return { base: first, size: end - first };
  throw new InputError(
    `The range ${hex(base)}:${size} is too small to test: it must hold ${BLOCK_BYTES} aligned bytes`,
  );
}
