// A user's test file that does without the fixture. Some of its tests are meant to fail, and so is the file.
import { Bench } from 'g2bus';
import { afterAll, describe, expect, test } from 'vitest';

async function strayTa(bench: Bench): Promise<void> {
  bench.drive.ta_n.assert();
  await bench.cycles(1);
  bench.drive.ta_n.release();
  await bench.cycles(2);
}

const forgotten = new Bench();
const examined = new Bench();
afterAll(() => expect(examined.violations).toHaveLength(1));

describe('without the fixture', () => {
  test('never finished', () => strayTa(new Bench()));
  test('shared benches', () => Promise.all([strayTa(forgotten), strayTa(examined)]));
  test('never used', () => new Bench().memory.next({ tea: true }));
});
