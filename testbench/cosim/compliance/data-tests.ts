import type { AddressRange } from '../../../model/protocol/address-space.js';
import { LINE_BYTES, lineBase } from '../../../model/protocol/line.js';
import { TC } from '../../../model/protocol/transfer-type.js';
import type { Step } from '../../stimulus/step-schema.js';
import { isInside } from './aliases.js';
import { SPECIAL_ROWS } from './data-patterns.js';
import { KILL, NO_DATA, SINGLE_BEATS } from './shapes.js';
import { ALONE, type ComplianceTest, inEachRegion, type Stimulus } from './stimulus.js';

function* singleWrites(make: Stimulus): Iterable<Step> {
  yield* make.fillLines(1);
  for (const row of [8, 16]) {
    for (const [offset, size] of make.basic(SINGLE_BEATS)) {
      yield make.write(make.line(0) + row + offset, size, ALONE);
      yield* make.verify(make.line(0));
    }
  }
}

function* singleReads(make: Stimulus): Iterable<Step> {
  yield* make.fillLines(1);
  for (const row of [0, 8, 16, 24]) {
    for (const [offset, size] of SINGLE_BEATS) yield make.read(make.line(0) + row + offset, size, ALONE);
  }
  yield* make.verifyLines(1);
}

function* misaligned(make: Stimulus): Iterable<Step> {
  yield* make.fillLines(2);
  for (const size of [2, 3, 4] as const) {
    for (let offset = LINE_BYTES - 7; offset < LINE_BYTES; offset++) {
      const address = make.line(0) + offset;
      yield { op: 'store', address, size, value: make.word() >>> (32 - 8 * size), wimg: 'I' };
      yield { op: 'load', address, size, wimg: 'I' };
      for (const row of [LINE_BYTES - 8, LINE_BYTES])
        yield { op: 'load', address: make.line(0) + row, size: 8, wimg: 'I' };
    }
  }
}

function* burstReads(make: Stimulus): Iterable<Step> {
  yield* make.fillLines(3);
  for (const line of [0, 1]) {
    for (const start of [0, 8, 16, 24]) yield make.read(make.line(line) + start, LINE_BYTES, ALONE);
  }
}

function* burstWrites(make: Stimulus): Iterable<Step> {
  yield* make.fillLines(4);
  for (const line of [1, 2]) {
    yield make.write(make.line(line), LINE_BYTES, ALONE);
    yield* make.verifyLines(4);
  }
}

function* transferTypes(make: Stimulus): Iterable<Step> {
  const address = make.line(0);
  yield* make.fillLines(1);
  for (let bits = 0; bits < 8; bits++) {
    const page = {
      ...ALONE,
      global: (bits & 1) !== 0,
      cacheInhibited: (bits & 2) !== 0,
      writeThrough: (bits & 4) !== 0,
    };
    const fill = { ...page, cacheInhibited: false, cse: bits & 3 };
    const word = address + 4 * bits;
    yield make.write(word, 4, page);
    yield make.read(word, 4, { ...page, type: 'read-atomic' });
    yield make.write(word, 4, { ...page, type: 'write-with-flush-atomic' });
    yield make.read(word, 4, { ...page, tc: TC.fetch });
    yield make.read(address, LINE_BYTES, { ...fill, type: 'rwitm-atomic' });
    yield make.read(address, LINE_BYTES, { ...fill, tc: bits & 4 ? TC.fetch : TC.touch });
  }
}

function* addressOnly(make: Stimulus): Iterable<Step> {
  const address = make.line(0);
  yield* make.fillLines(2);
  for (const type of [...NO_DATA, KILL].map((shape) => shape.type)) {
    for (const global of [false, true]) {
      yield { op: 'transact', type, address, global };
      yield { op: 'cycles', count: 12 };
      yield make.write(make.line(1), 4, ALONE);
      yield make.read(make.line(1), 8, ALONE);
    }
    // Clean and flush leave memory as it is; after a kill its contents are undefined.
    if (type !== 'kill') yield* make.verify(address);
  }
}

function* walkingData(make: Stimulus): Iterable<Step> {
  for (const { base, size } of make.target.regions) {
    for (const bit of make.spread(128, make.scaled(1024, 16))) {
      const data = Array.from({ length: 8 }, (_, lane) => (lane === (bit % 64) >> 3 ? 0x80 >> (bit % 8) : 0));
      const address = bit % 2 === 0 ? base : base + size - 8;
      yield make.write(address, 8, { data: bit < 64 ? data : data.map((byte) => byte ^ 0xff) });
      // Something else crosses the bus in between, so that a register on the way cannot stand in for the RAM.
      yield make.write(base + 8, 8);
      yield make.read(address, 8, ALONE);
    }
  }
}

/** The first and last double words of each region, and all that differ from one of them in a single address bit. */
function walkedAddresses(regions: readonly AddressRange[]): number[] {
  const anchors = regions.flatMap(({ base, size }) => [base, base + size - 8]);
  const bits = Array.from({ length: 29 }, (_, bit) => 2 ** (bit + 3));
  const near = anchors.flatMap((anchor) => bits.flatMap((bit) => [(anchor ^ bit) >>> 0, anchor + bit, anchor - bit]));
  return [...new Set([...anchors, ...near.filter((address) => isInside(regions, address))])];
}

function* walkingAddress(make: Stimulus): Iterable<Step> {
  const addresses = walkedAddresses(make.target.regions);
  for (const address of addresses) yield make.write(address, 8, ALONE);
  for (const address of addresses) yield make.read(address, 8, ALONE);
  const lines = [...new Set(addresses.map((address) => lineBase(address)))];
  for (const line of lines) yield make.write(line, LINE_BYTES, ALONE);
  for (const address of addresses) yield make.read(address, LINE_BYTES, ALONE);
  // A read buffer whose tag lacks a bit shows only when one such read follows the other.
  for (const address of addresses) {
    const neighbour = addresses.find((other) => differInOneBit(address, other));
    if (neighbour !== undefined) yield* [neighbour, address].map((each) => make.read(each, 8, ALONE));
  }
}

function differInOneBit(a: number, b: number): boolean {
  const bits = (a ^ b) >>> 0;
  return bits !== 0 && (bits & (bits - 1)) === 0;
}

/** Each value in each lane, alone and in all lanes at once, and the words that logic is apt to treat as special. */
function* dataPatterns(make: Stimulus): Iterable<Step> {
  const lanes = Array.from({ length: 8 }, (_, lane) => lane);
  const values = Array.from({ length: 256 }, (_, value) => value);
  const rows = [
    ...SPECIAL_ROWS,
    ...values.map((value) => lanes.map((lane) => (value + 37 * lane) & 0xff)),
    ...make.sample(values, make.scaled(256)).map((value) => lanes.map(() => value)),
  ];
  for (const data of make.sample(rows, make.scaled(1024, 32))) {
    const address = make.line(0) + 8 * make.random.below(4);
    yield* [make.write(address, 8, { data }), make.read(address, 8)];
  }
  for (const burst of make.basic([...Array(Math.ceil(rows.length / 4)).keys()])) {
    const data = [0, 1, 2, 3].flatMap((beat) => rows[(4 * burst + beat) % rows.length]!);
    yield* [
      make.write(make.line(1), LINE_BYTES, { data }),
      make.read(make.line(1) + 8 * make.random.below(4), LINE_BYTES),
    ];
  }
}

/** One transfer at a time, for the most part: a fault here is in decoding or in the data path. */
export const DATA_TESTS: readonly ComplianceTest[] = [
  { name: 'single-reads', steps: inEachRegion(singleReads) },
  { name: 'single-writes', needsRam: true, steps: inEachRegion(singleWrites) },
  { name: 'misaligned', steps: inEachRegion(misaligned) },
  { name: 'burst-reads', steps: inEachRegion(burstReads) },
  { name: 'burst-writes', needsRam: true, steps: inEachRegion(burstWrites) },
  { name: 'transfer-types', steps: transferTypes },
  { name: 'address-only', steps: addressOnly },
  { name: 'walking-data', needsRam: true, steps: walkingData },
  { name: 'walking-address', steps: walkingAddress },
];

export const PATTERNS_TEST: ComplianceTest = { name: 'data-patterns', needsRam: true, steps: dataPatterns };
