import type { RtlPort } from '../simulators/simulator.js';

/** `<` is an input, `>` an output and `=` an inout: `<a[0:31] >ta_n`. */
export function ports(text: string): RtlPort[] {
  return text.split(/\s+/).map((word) => {
    const [, sign, name, left = 0, right = 0] = /^([<>=])(\w+)(?:\[(\d+):(\d+)\])?$/.exec(word)!;
    const direction = ({ '<': 'input', '>': 'output', '=': 'inout' } as const)[sign as '<'];
    return { name: name!, direction, left: +left, right: +right, width: Math.abs(+left - +right) + 1 };
  });
}
