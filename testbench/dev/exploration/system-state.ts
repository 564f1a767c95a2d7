/** How far an exploration goes. Each number may be infinite: what is not counted makes a loop in the graph. */
export interface Bound {
  /** The most cycles by which each BG, AACK, DBG and TA is put off. */
  readonly delay: number;
  /** The most ARTRYs for each transaction. */
  readonly retries: number;
  /** The most DRTRYs for each beat. */
  readonly voids: number;
  /** Whether BG and DBG are tried both ways in cycles in which they cannot qualify. If not, they are asserted. */
  readonly idleGrants: boolean;
}

export const NONE = -1;

/** What the system does in one cycle, as a set. */
export const MOVE = { bg: 1, dbg: 2, dbwo: 4, aack: 8, artry: 16, ta: 32, drtry: 64, tea: 128, badData: 256 } as const;

export function describeMove(move: number): string {
  const names = Object.entries(MOVE).filter(([, bit]) => move & bit);
  return names.map(([name]) => (name === 'badData' ? '(bad data)' : name.toUpperCase())).join(' ') || '-';
}

/** Where one of the two transactions stands. */
export interface Progress {
  address: 'queued' | 'open' | 'accepted';
  data: 'none' | 'owed' | 'running' | 'done' | 'failed';
  retries: number;
}

/** All that the manual lets a system's next moves, and the master's, depend on. It holds no cycle number. */
export class SystemState {
  jobs: [Progress, Progress] = [
    { address: 'queued', data: 'none', retries: 0 },
    { address: 'queued', data: 'none', retries: 0 },
  ];

  /** The cycle before had a qualified BG. */
  granted = false;
  /** The cycle before would have had one, but for BG. */
  keptWaiting = false;
  grantDelay = 0;
  /** This is the second cycle after a retried AACK. */
  pushWindow = false;

  /** Whose address tenure this cycle belongs to, through the cycle after AACK. */
  addressOf: number = NONE;
  /** Cycles since its TS, as far as they matter. */
  age = 0;
  acknowledged = false;
  artryHeld = false;
  /** Its TAs so far, up to the one that closes the time for ARTRY. */
  tas = 0;
  /** Whether ARTRY can still begin: in any cycle, in this one only, or no more (9.3.3, 9.6.1). */
  retryTime: 'open' | 'last' | 'over' = 'open';

  /** Whose data tenure this cycle belongs to. */
  dataOf: number = NONE;
  dataGrantDelay = 0;
  taDelay = 0;
  /** Beats that are known to be good, and beats that have had a TA. */
  good = 0;
  reached = 0;
  voids = 0;
  /** The read beat that the cycle before offered, or a voided one that is still to be offered again. */
  offer: 'none' | 'good' | 'bad' | 'voided' = 'none';
  afterWriteBeat = false;
  afterTea = false;

  copy(): SystemState {
    const copy = Object.assign(new SystemState(), this);
    copy.jobs = [{ ...this.jobs[0] }, { ...this.jobs[1] }];
    return copy;
  }

  /** Equal for equal states. It is made from every field, so that none can be forgotten. */
  get key(): string {
    const { jobs, ...rest } = this;
    return `${Object.values(jobs[0])} ${Object.values(jobs[1])} ${Object.values(rest)}`;
  }
}
