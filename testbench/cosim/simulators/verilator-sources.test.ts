import { expect, it } from 'vitest';
import { withoutTristateDelays } from './verilator-sources.js';

it.each([
  ["assign #1 ta_n = busy ? 1'b0 : 1'bz;", "assign    ta_n = busy ? 1'b0 : 1'bz;"],
  ["assign #(T * (1 + N), 2)\n  d = oe ? q : 'Z;", `assign ${' '.repeat(17)}\n  d = oe ? q : 'Z;`],
  ["assign (weak0, weak1) #`TCO d = oe ? q : {8{1'hz}};", "assign (weak0, weak1)       d = oe ? q : {8{1'hz}};"],
  ['bufif1 #0.5 (pad, q, oe);', 'bufif1      (pad, q, oe);'],
])('takes the delay out of %j, and keeps every column', (given, due) => {
  expect(withoutTristateDelays(given)).toBe(due);
});

it.each(["assign #1 q = z; assign d = 'z;", "// assign #1 d = 'z;", "assign #1 q = /* not 1'bz */ 1'b0;"])(
  'leaves %j',
  (given) => {
    expect(withoutTristateDelays(given)).toBe(given);
  },
);
