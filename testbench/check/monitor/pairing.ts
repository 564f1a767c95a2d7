import { DRTRY, TA, TEA } from '../../../model/signals/bus-signals.js';
import { isOneMaster } from './cast.js';
import type { DataBus } from './data-bus.js';
import { NEVER } from './edge.js';
import type { Monitor } from './monitor.js';
import { OPEN_ENDED, type Tenure, unseenTenure } from './tenure.js';

/**
 * Where a pin is missing, or a trace began in mid-pipeline, a data tenure could serve one of several transactions. The
 * likeliest is assumed, and another takes its place when the pins contradict it. Each method returns the transaction
 * that fits best from then on.
 */
export class Pairing {
  /** The running data tenure may serve another transaction than the one assumed. */
  inDoubt = false;
  readonly #bus: Monitor;
  readonly #data: DataBus;

  constructor(bus: Monitor, data: DataBus) {
    this.#bus = bus;
    this.#data = data;
  }

  begin(tenure: Tenure): void {
    const { grant, transfer } = this.#data;
    // Without DBB, nothing will show which of two lengths is the right one.
    if (!transfer.seesDbb && grant.rivals.some(({ beats }) => beats !== tenure.beats))
      this.#bus.footing.spread(tenure.servers);
    this.inDoubt = tenure.id >= 0 && (grant.rivals.length > 0 || (grant.masters & this.#bus.footing.lost) !== 0);
    if (!this.inDoubt && tenure.depth > 1 && !tenure.guessed) grant.noteOrder(tenure);
  }

  /** DBB has stayed, or gone, against the length of the assumed transaction, after so many beats had a TA. */
  afterDbb(assumed: Tenure, stayed: boolean, beats: number): Tenure {
    const { footing, setup } = this.#bus;
    const { rivals, masters } = this.#data.grant;
    const rival = rivals.find((other) =>
      stayed ? other.beats > beats : other.beats === beats || other.beats === OPEN_ENDED,
    );
    if (rival) return this.#replace(assumed, rival);
    const whole = setup.mode.bus === 64 ? [1, 4] : [1, 2, 8];
    const lost = masters & footing.lost;
    const lengths = whole.filter((length) => (stayed ? length > beats : length === beats));
    const anyLength = (lost & footing.shaken) !== 0;
    if (lost === 0 || (lengths.length === 0 && !anyLength)) return assumed;
    footing.spend(lost);
    this.inDoubt = false;
    const unseen = unseenTenure(assumed.owners);
    // Data that is owed from before the start is still a whole transfer.
    if (stayed && lengths.length === 1 && !anyLength) unseen.beats = lengths[0]!;
    return this.#replace(assumed, unseen);
  }

  /** In the cycle after a TA: DRTRY or a late TEA speaks for a read, and another TA with no dead cycle for a longer transfer. */
  afterTa(assumed: Tenure, beats: number, dbbGone: boolean): Tenure {
    const { edge, footing, setup } = this.#bus;
    const { rivals, masters } = this.#data.grant;
    let rival: Tenure | undefined;
    if (setup.mode.drtry && edge.has(dbbGone ? DRTRY | TEA : DRTRY)) {
      if (!assumed.isWrite) return assumed;
      // Against an explicit DBWO, a DRTRY is too weak a sign: it may be one that follows a write.
      if (this.#data.grant.reordered && edge.has(DRTRY)) {
        assumed.guessed = true;
        return assumed;
      }
      rival = rivals.find((other) => other.isRead && (dbbGone ? other.beats === beats : other.beats >= beats));
      if (!rival && (masters & footing.lost || rivals.some(({ guessed }) => guessed))) assumed.guessed = true;
    } else if (!this.#data.transfer.seesDbb && beats >= assumed.beats && edge.has(TA)) {
      rival = rivals.find((other) => other.beats > beats);
    }
    return rival ? this.#replace(assumed, rival) : assumed;
  }

  /** ARTRY has come for one of the candidates: the tenure ends now if it is that one's, and goes on if not. */
  afterArtry(assumed: Tenure, retried: Tenure): Tenure {
    const { rivals, masters } = this.#data.grant;
    if (retried !== assumed && !rivals.includes(retried)) return assumed;
    const others = [assumed, ...rivals].filter((tenure) => tenure !== retried);
    const unseen = this.#replace(assumed, unseenTenure(assumed.owners | masters));
    for (const tenure of others) this.#data.giveUp(tenure);
    this.#bus.footing.blur(masters);
    this.inDoubt = false;
    return unseen;
  }

  /** The tenure is over. Either its length has singled out one transaction, or the pairing stays a guess. */
  settle(served: Tenure, lengthTells: boolean): void {
    const { footing } = this.#bus;
    const { rivals, masters, reordered } = this.#data.grant;
    this.inDoubt = false;
    for (const rival of rivals) {
      const alike = rival.beats === served.beats;
      if (!alike && lengthTells && rival.beats !== OPEN_ENDED && served.beats !== OPEN_ENDED) continue;
      served.guessed = rival.guessed = true;
      // One of the two is still owed. If they are of one length, the rival can stand for whichever it is.
      rival.servers |= served.servers;
      if (!alike) this.#data.giveUp(rival);
    }
    if (masters & footing.lost) {
      if (!isOneMaster(masters | served.servers)) footing.spread(served.servers);
      else if (reordered || rivals.length > 0) footing.blur(masters);
      else footing.pair(served, lengthTells);
      if (masters & footing.lost) served.guessed = true;
    }
    if (!served.guessed) this.#data.grant.noteOrder(served);
  }

  #replace(assumed: Tenure, better: Tenure): Tenure {
    const { rivals } = this.#data.grant;
    const place = rivals.indexOf(better);
    if (place >= 0) rivals[place] = assumed;
    better.takeDataFrom(assumed);
    if (assumed.artryAt !== NEVER) assumed.dataOpen = false;
    return better;
  }
}
