import { G2_PIPELINE_SLOTS } from '../../model/bus/bus-interface.js';
import { ADDRESS_SPACE } from '../../model/protocol/address-space.js';
import { MASTERS } from '../../model/signals/bus-signals.js';
import { InputError } from '../../waves/files/input-error.js';
import { counted } from '../../waves/text/layout.js';
import { withoutRanges } from '../check/memory/ranges.js';
import type { Side } from '../check/results.js';
import { type BenchOptions, isPart, MAX_CORES } from '../env/options.js';
import { READ_PASSES_WRITE } from './data-order.js';
import type { OwnMaster } from './exchange/rtl-part.js';
import { CYCLES_AFTER_RESET, type ReadyOptions, readyPortOf } from './exchange/start-up.js';
import type { OtherSlaveOptions } from './other-slave.js';
import type { Roles } from './ports/roles.js';

function hasOwnParts({ parts = [], arbiter, memory }: BenchOptions): boolean {
  return parts.length > 0 || [arbiter, memory].some((choice) => typeof choice === 'object' && isPart(choice));
}

/** The reference memory in the other slave's ranges alone. Its data is checked too, since the design may spoil it. */
function otherSlave({
  other = [],
  memory = {},
  ram,
  rom = [],
  io = [],
}: BenchOptions & OtherSlaveOptions): BenchOptions {
  if (memory === false || isPart(memory) || memory.regions || memory.unmapped) {
    throw new InputError(
      'Beside a slave, `memory` may only time the reference memory. It answers in the ranges of `other`.',
    );
  }
  return {
    memory: { ...memory, regions: other, unmapped: 'ignore' },
    ram: ram ? [...ram, ...other] : withoutRanges([{ base: 0, size: ADDRESS_SPACE }], [...rom, ...io]),
  };
}

/** Which reference parts go around the RTL. They do nothing that its ports give it no way to notice. */
export class SystemPlan {
  readonly cores: number;
  readonly dma: boolean;
  readonly ownMaster: OwnMaster | undefined;
  /** Bits of the arbitration word that are tied asserted. */
  readonly tiedGrants: number;
  readonly referenceArbiter: boolean;
  /** A slave that sees neither DBG nor DBB has to assume that data tenures start as soon as they can. */
  readonly assumesDataGrant: boolean;
  readonly startUp: ReadyOptions;
  readonly #top: string;
  readonly #roles: Roles;

  constructor(top: string, roles: Roles, asked: Pick<BenchOptions, 'cores' | 'dma'> & ReadyOptions) {
    const { slave, arbiter, master, servedMasters } = roles;
    this.startUp = asked;
    this.#top = top;
    this.#roles = roles;
    this.assumesDataGrant = slave && !arbiter && !roles.reads('dbb') && !roles.serves('dbg', 0);
    const followsAnyMaster =
      servedMasters === 0 && !master && !roles.wiredToCore && !this.assumesDataGrant && roles.reads('artry');
    const capacity = followsAnyMaster ? 2 : Math.max(1, servedMasters);
    this.cores = asked.cores ?? Math.min(MAX_CORES, Math.max(1, capacity - 1));
    this.dma = asked.dma ?? capacity > this.cores;
    const ours = this.cores + Number(this.dma);
    if (arbiter && ours > capacity) {
      throw new InputError(`${top} arbitrates for ${counted(capacity, 'master')}, but ${ours} were asked for`);
    }
    const seesAddressBusy = roles.reads('abb') || roles.reads('ts');
    const number = Math.max(ours, servedMasters);
    this.ownMaster = master ? { number, seesAddressBusy, seesDataBusy: roles.reads('dbb') } : undefined;
    this.referenceArbiter = !arbiter && (!this.assumesDataGrant || master || ours > 1);
    const lacking = this.referenceArbiter
      ? []
      : (['bg', 'dbg'] as const).filter((stem) => !arbiter || !roles.drives(stem));
    this.tiedGrants = lacking.reduce((bits, stem) => bits | MASTERS[0]![stem].mask, 0);
  }

  /** The idle cycles to leave after a reset. Where the design is waited for, they are part of that wait. */
  get idleAfterReset(): number {
    return this.startUp.ready === undefined ? CYCLES_AFTER_RESET : 0;
  }

  get readyPort(): string | undefined {
    const { ready } = this.startUp;
    return typeof ready === 'string' ? readyPortOf(ready).name : undefined;
  }

  get readyNote(): string | false {
    const { ready } = this.startUp;
    if (ready === undefined) return false;
    const wait =
      typeof ready === 'number' ? counted(ready, 'clock') : `until ${this.readyPort} is ${readyPortOf(ready).level}`;
    return `After each reset, g2bus waits ${wait}.`;
  }

  /** Whether the reference memory is a second slave beside the design. */
  hasOtherSlave({ other = [], devices = [] }: OtherSlaveOptions & Pick<BenchOptions, 'devices'>): boolean {
    return this.#roles.slave && other.length + devices.length > 0;
  }

  /** Whether the two slaves may have transactions outstanding together. */
  get pipelinesOtherSlave(): boolean {
    return this.#roles.followsOtherSlaves;
  }

  /** What a test gave, with the roles that the RTL plays taken out. */
  benchOptions(options: BenchOptions & OtherSlaveOptions & ReadyOptions): BenchOptions {
    const { other: _other, ready: _ready, readyTimeout: _readyTimeout, ...given } = options;
    const { slave } = this.#roles;
    const machineChecks = !slave;
    return {
      ...given,
      cores: this.cores,
      dma: this.dma,
      // RTL that is built for a G2 may count on its pipeline depth.
      dmaDepth: given.dmaDepth ?? G2_PIPELINE_SLOTS,
      // The vector of a machine check may lie where the RTL has nothing.
      core: Array.isArray(given.core)
        ? given.core.map((core) => ({ machineChecks, ...core }))
        : { machineChecks, ...given.core },
      extraMasters: [...this.#extraMasters(), ...(given.extraMasters ?? [])],
      arbiter: this.#arbiter(given.arbiter),
      memory: slave ? false : given.memory,
      ...(this.hasOtherSlave(options) && otherSlave(options)),
      absent: [...this.#absent(), ...(given.absent ?? [])],
      grades: this.ordersData(given) ? { [READ_PASSES_WRITE]: 'error', ...given.grades } : given.grades,
    };
  }

  /** The RTL grants the data bus in front of the reference memory, so nothing else can keep a line's data in order. */
  ordersData({ memory = {} }: BenchOptions): boolean {
    return this.#roles.arbiter && !this.#roles.slave && memory !== false && !isPart(memory);
  }

  /** What the scoreboard takes for RAM. An RTL master may go anywhere in the reference memory, so there it checks all. */
  checkedRam(given: BenchOptions['ram']): BenchOptions['ram'] {
    const { slave, master } = this.#roles;
    return given?.length && (slave || !master) ? given : undefined;
  }

  /** A bit for the RTL's own master, if its DBG never leaves the design. */
  get hiddenDataGrants(): number {
    return this.ownMaster && !this.#roles.owns('dbg') ? 1 << this.ownMaster.number : 0;
  }

  /** @internal `faultInjected` says whether the test put a fault on the bus, so that not every fault is the RTL's. */
  design(given: BenchOptions, faultInjected: () => boolean): BenchOptions['design'] {
    const sides = hasOwnParts(given) ? [] : this.#sides();
    return {
      name: this.#top,
      get sides() {
        return faultInjected() ? [] : sides;
      },
    };
  }

  #sides(): Side[] {
    const roles = this.#roles;
    const sides = (['slave', 'arbiter', 'master'] as const).filter((side) => roles[side]);
    return roles.drives('artry') ? [...sides, 'snooper'] : sides;
  }

  #arbiter(given: BenchOptions['arbiter'] = {}): BenchOptions['arbiter'] {
    if (!this.referenceArbiter) return false;
    if (!given || isPart(given) || !this.#roles.slave) return given;
    return { pipelineDepth: this.assumesDataGrant ? 1 : G2_PIPELINE_SLOTS, ...given };
  }

  #extraMasters(): string[] {
    const ours = this.cores + Number(this.dma);
    const idle = Array.from({ length: this.#roles.servedMasters - ours }, (_, n) => `master${ours + n}`);
    return this.ownMaster ? [...idle, this.#top] : idle;
  }

  #absent(): string[] {
    const roles = this.#roles;
    const absent = roles.absentParity();
    if (!this.ownMaster) return absent;
    const own = MASTERS[this.ownMaster.number]!;
    const internal = [
      ...(['br', 'bg', 'dbg'] as const).filter((stem) => !roles.owns(stem)),
      ...(['abb', 'dbb'] as const).filter((stem) => !roles.drives(stem)),
    ];
    // A master behind the RTL's own arbiter has no parity either, unless it has the output.
    const unprotected = [roles.drives('a') && 'ap', roles.drives('dh') && 'dp'].filter((stem) => stem !== false);
    const parity = unprotected.filter((stem) => !roles.drives(stem));
    return [...new Set([...absent, ...parity]), ...internal.map((stem) => own[stem].name)];
  }
}
