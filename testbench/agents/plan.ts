import type { MemoryResponse, TeaPlace } from './response.js';

const NO_BEAT = -1;

/** A response with every choice made. */
export class Plan {
  aackDelay = 0;
  artry: boolean | 'early' = false;
  waitStates: number | readonly number[] = 0;
  /** A device answers, and not the storage. */
  ofDevice = false;
  /** Add random wait states. */
  random = false;
  drtry = 0;
  drtryBeat = 0;
  drtryHold = 0;
  tea: TeaPlace | undefined = undefined;
  teaBeat = 0;
  dbdis = 0;
  badParityBeat = NO_BEAT;
  /** Cycles of AACK, of the first ARTRY, and of the first TA or TEA that is allowed. */
  aackAt = 0;
  artryAt = 0;
  dataFrom = 0;

  /** Puts AACK, and all that is timed from it, one cycle later. */
  postpone(): void {
    this.aackAt++;
    if (this.artry !== 'early') this.artryAt++;
    this.dataFrom++;
  }

  apply({ address: _address, times: _times, tea, ...given }: MemoryResponse): void {
    for (const [key, value] of Object.entries(given)) if (value !== undefined) Object.assign(this, { [key]: value });
    if (tea) this.tea = tea === true ? 'beat' : tea;
  }
}
