import { expect, it } from 'vitest';
import { Assertions } from './assertions.js';
import { IcarusLog } from './icarus-log.js';

it("finds Icarus's message wherever a read cuts it", () => {
  const text = 'no newline: ERROR: a.v:3: bad\n       Time: 250 Scope: dut\nERROR: a.v:9: my own $display\n';
  for (let cut = 0; cut <= text.length; cut++) {
    const assertions = new Assertions('top');
    assertions.resetEnded(2);
    const log = new IcarusLog(assertions, 100);
    expect(log.read(text.slice(0, cut), false) + log.read(text.slice(cut), true)).toBe(text);
    expect(assertions.error?.message).toMatch(/clock 3 .*\(a\.v:3: bad\)/);
  }
});
