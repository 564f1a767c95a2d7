import type { RtlPort } from '../simulators/simulator.js';

/** A port that is a pin of the bus, or the clock (`clk`), or the reset (`hreset`). */
export interface Match {
  readonly port: RtlPort;
  readonly stem: string;
  /** It is the output enable of the pin. */
  readonly enable: boolean;
  /** The number in its name, as in `br1_n`. */
  readonly master: number | undefined;
  /** The first bit of the pin that it carries, as the manual numbers them. */
  readonly first: number;
  readonly inverted: boolean;
  readonly reversed: boolean;
  /** It is an input named for the core's output, such as `core_ts_out`, so it does not see the RTL's own drive. */
  readonly fromCore: boolean;
}

export function namesOf(ports: readonly RtlPort[]): string {
  return ports.map(({ name }) => name).join(', ');
}

export function withoutMatches(ports: readonly RtlPort[], matches: readonly Match[]): RtlPort[] {
  return ports.filter((port) => !matches.some((match) => match.port === port));
}
