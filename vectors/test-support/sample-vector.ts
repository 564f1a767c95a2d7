import { parseVector, type Vector } from '../vector.js';

type Lane = string | { wave: string; data?: string; period?: number } | undefined;

const READ: Readonly<Record<string, Lane>> = {
  sysclk: 'p....',
  bg0_n: '01...',
  abb_n: '10.1.',
  ts_n: '101..',
  a: { wave: 'z=.z.', data: '0x1004' },
  tt: { wave: 'z=.z.', data: 'read' },
  tbst_n: '1....',
  tsiz: { wave: 'z=.z.', data: '100' },
  aack_n: '1.01.',
  dbg0_n: '101..',
  dbb_n: '1.01.',
  d: { wave: 'z.=z.', data: '0x1111111122222222' },
  ta_n: '1.01.',
};

export const READ_OPERATION = { cycle: 0, op: 'transact', type: 'read', address: 0x1004, size: 4 };

/** The shortest read, with rows replaced, added or (as `undefined`) removed. Each row has a line of its own. */
export function sampleText(rows: Record<string, Lane> = {}, g2bus: object = {}, rest: object = {}): string {
  const lanes = Object.entries({ ...READ, ...rows }).flatMap(([name, lane]) =>
    lane === undefined ? [] : [JSON.stringify({ name, ...(typeof lane === 'string' ? { wave: lane } : lane) })],
  );
  const tail = JSON.stringify({ ...rest, g2bus: { title: 'A read', ...g2bus } }).slice(1);
  return `{ signal: [\n${lanes.join(',\n')}\n],\n${tail}`;
}

export function sampleVector(rows?: Record<string, Lane>, g2bus?: object, rest?: object): Vector {
  return parseVector(sampleText(rows, g2bus, rest), 'read.json5');
}
