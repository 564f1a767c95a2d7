import type { BusMode } from '../../../model/protocol/mode.js';
import { ARBITRATION_STEMS, MAX_MASTERS } from '../../../model/signals/bus-signals.js';
import { InputError } from '../../../waves/files/input-error.js';
import type { Side } from '../../check/results.js';
import type { RtlPort } from '../simulators/simulator.js';
import { type Match, namesOf } from './match.js';

const SLAVE_OUTPUTS = ['aack', 'ta', 'drtry', 'tea', 'dbdis', 'dh', 'dl', 'dp'];

export function isArbitration({ stem, enable }: Match): boolean {
  return ARBITRATION_STEMS.includes(stem) && !enable;
}

/** The numbers that a port's bits have, rightmost bit first. `br_n` alone is the first master's. */
function numbersOf({ port, master }: Match): (number | undefined)[] {
  if (port.width === 1) return [master];
  return Array.from({ length: port.width }, (_, bit) => port.right + (port.left > port.right ? bit : -bit));
}

/** What the RTL is to the bus, as its ports show. */
export class Roles {
  readonly slave: boolean;
  readonly arbiter: boolean;
  /** It can start a transaction. */
  readonly master: boolean;
  /** Its TS output may be no more than a loop back to the core, or a tied line. */
  readonly doubtfulMaster: boolean;
  /** How many of our masters it has arbitration ports for. */
  readonly servedMasters: number;
  /** It has ports named for the core's own, and so is wired to that core alone. */
  readonly wiredToCore: boolean;
  readonly #matches: readonly Match[];
  readonly #requests: boolean;
  readonly #numbers: readonly number[];

  constructor(matches: readonly Match[]) {
    this.#matches = matches;
    const outputs = (stem: string): boolean => this.#find(stem).some(({ port }) => port.direction === 'output');
    this.#requests = outputs('br');
    const answers = (stem: string): boolean => (this.#requests ? outputs(stem) : this.drives(stem));
    this.slave = answers('aack') || answers('ta');
    this.arbiter = answers('bg') || answers('dbg');
    // With no request line, a master is either parked or behind the RTL's own arbiter.
    this.master = this.#requests || (outputs('ts') && (this.arbiter ? outputs('a') : !this.slave));
    this.doubtfulMaster = this.master && this.arbiter && !this.#requests;
    this.wiredToCore = matches.some(({ fromCore }) => fromCore);
    const ours = matches.filter((match) => isArbitration(match) && !this.isOwn(match)).flatMap(numbersOf);
    const numbered = [...new Set(ours.filter((number) => number !== undefined))].sort((a, b) => a - b);
    // Beside br1_n, a plain br_n is master 0; br1_n and br2_n alone count from 1.
    const plainFirst = ours.includes(undefined) && numbered.length === 1 && numbered[0] !== 0;
    this.#numbers = plainFirst ? [0, ...numbered] : numbered;
    this.servedMasters = Math.max(this.#numbers.length, ours.length > 0 ? 1 : 0);
  }

  /** `d` stands for both halves of the data bus. */
  #find(stem: string): Match[] {
    const inData = ({ stem: whole, first, port }: Match): boolean =>
      whole === 'd' && ((stem === 'dh' && first < 32) || (stem === 'dl' && first + port.width > 32));
    return this.#matches.filter((match) => !match.enable && (match.stem === stem || inData(match)));
  }

  reads(stem: string): boolean {
    return this.#find(stem).some(({ port }) => port.direction !== 'output');
  }

  drives(stem: string): boolean {
    return this.#find(stem).some(({ port }) => port.direction !== 'input');
  }

  /** It sees another slave's address tenure end, and its data tenure go by, so it can keep count of the pipeline. */
  get followsOtherSlaves(): boolean {
    return this.reads('aack') && (this.reads('dbb') || this.reads('ta'));
  }

  /** Whether an arbitration port is that of the RTL's own master. */
  isOwn({ stem, port, master }: Match): boolean {
    if (stem === 'br') return port.direction === 'output';
    if (!this.master || port.direction === 'output' || port.width > 1) return false;
    const request = this.#find('br').find((match) => match.port.direction === 'output');
    return request ? master === request.master || master === undefined : !this.arbiter;
  }

  /** Whether the RTL's own master has this arbitration port. */
  owns(stem: string): boolean {
    return this.#find(stem).some((match) => this.isOwn(match));
  }

  /** Which of our masters each bit of an arbitration port serves, rightmost bit first. */
  mastersOf(match: Match): number[] {
    return numbersOf(match).map((number) => (number === undefined ? 0 : this.#numbers.indexOf(number)));
  }

  /** Whether it has this arbitration port for one of our masters. */
  serves(stem: string, master: number): boolean {
    return this.#find(stem).some((match) => !this.isOwn(match) && this.mastersOf(match).includes(master));
  }

  /** The parity that the system lacks, since the RTL would have to drive it and has no output for it. */
  absentParity(): string[] {
    const isMaster = this.master && !this.doubtfulMaster;
    return [...(isMaster ? ['ap'] : []), ...(isMaster || this.slave ? ['dp'] : [])].filter(
      (stem) => !this.drives(stem),
    );
  }

  /** The role in which it would drive a pin. */
  sideOf(stem: string): Side {
    if (stem === 'artry') return 'snooper';
    if (this.slave && SLAVE_OUTPUTS.includes(stem)) return 'slave';
    return this.master ? 'master' : this.slave ? 'slave' : 'arbiter';
  }

  describe(): string {
    const roles = [
      this.arbiter && 'arbiter',
      this.slave && 'slave',
      this.master && !this.doubtfulMaster && 'master',
    ].filter(Boolean);
    return roles.join(' and ');
  }

  /** Refuses a design that cannot play its roles with the ports that were found. */
  check(top: string, mode: BusMode, unmatched: readonly RtlPort[]): void {
    const refuse = (why: string): never => {
      const rest = unmatched.length > 0 ? ` These ports were not recognised: ${namesOf(unmatched)}.` : '';
      throw new InputError(`${top} ${why}.${rest} A --map file can say what each port is.`);
    };
    const need = (role: string, inputs: string[], outputs: string[]): void => {
      const lacking = [
        ...inputs.filter((stem) => !this.reads(stem)).map((stem) => `an input for ${stem.toUpperCase()}`),
        ...outputs.filter((stem) => !this.drives(stem)).map((stem) => `an output for ${stem.toUpperCase()}`),
      ];
      if (lacking.length > 0) refuse(`seems to be ${role}, but lacks ${lacking.join(' and ')}`);
    };
    if (this.describe() === '') refuse('plays no part on the bus: it drives none of AACK, TA, BG, DBG, BR and TS');
    if (this.slave) need('a slave', ['ts', 'tt'], ['aack', 'ta', 'dh']);
    if (this.master && !this.arbiter) need('a master', ['bg', 'dbg'], ['ts', 'a', 'tt', 'dbb']);
    if (this.slave && mode.bus === 64 && !this.drives('dl'))
      refuse('has 32 data bits and the bus has 64: use --bus 32');
    if (this.servedMasters >= MAX_MASTERS) refuse(`serves ${this.servedMasters} masters, and the limit is 7`);
    if (!this.arbiter || this.servedMasters < 2) return;
    for (let master = 0; master < this.servedMasters; master++) {
      const stem = ['bg', 'dbg'].find((grant) => !this.serves(grant, master));
      if (stem) refuse(`arbitrates between masters, but has no ${stem.toUpperCase()} for master ${master}`);
    }
  }
}
