import { describe, expect, it } from 'vitest';
import { Random } from '../../testbench/agents/random.js';
import { edgeDouble, edgeSingle, edgeWord } from '../../testbench/dev/qemu/operands.js';
import { disassemble } from './disassemble.js';
import { narrow, widen } from './float/format.js';
import { bareContext, execute } from './test-support/execute.js';
import { arithmetic, BITS, comparison, conversion, isException, Status } from './test-support/float-oracle.js';
import { bitsOf, choose, doubleOf, floats, numberOf, rationalOf } from './test-support/rationals.js';

/** For each instruction. A longer run sets FLOAT_TRIALS. */
const TRIALS = Number(process.env.FLOAT_TRIALS ?? 3000);
const UNTOUCHED = 0x0123456789abcdefn;
const [FE0, FE1] = [0x800, 0x100];
const PROGRAM_FLOATING_POINT = 0x100000;
const SIGN = 2n ** 63n;

/** frD is f4, and frA, frB and frC are f1, f2 and f3. */
const encode = (opcode, code, d = 4, a = 1, b = 2) => (opcode << 26) | (d << 21) | (a << 16) | (b << 11) | (code << 1);
const A_FORMS = { fdiv: 18, fsub: 20, fadd: 21, fmul: 25, fmsub: 28, fmadd: 29, fnmsub: 30, fnmadd: 31 };
const FRC = 3 << 6;

const singleOf = (word) => new Float32Array(Uint32Array.of(word).buffer)[0];
const wordOf = (single) => new Uint32Array(Float32Array.of(single).buffer)[0];

/** The double that a single stands for. The host would make a signalling NaN quiet. */
function asDouble(word) {
  if (!Number.isNaN(singleOf(word))) return bitsOf(singleOf(word));
  return (BigInt(word >>> 31) * SIGN) | 0x7ff0000000000000n | (BigInt(word % 2 ** 23) * 2n ** 29n);
}

/** Now and then frB all but cancels frA, or the product. */
function operandsOf(random, single) {
  const draw = () => (single ? asDouble(edgeSingle(random)) : edgeDouble(random));
  const [a, b, c] = [draw(), draw(), draw()];
  const near = numberOf(a) * random.pick([1, numberOf(c)]) * random.pick([1, -1]);
  if (random.chance(0.8) || Number.isNaN(near)) return { a, b, c };
  const nudged = near * (1 + random.pick([0, 0, 1, -1]) * 2 ** (single ? -23 : -52));
  return { a, b: bitsOf(single ? Math.fround(nudged) : nudged), c };
}

/**
 * Runs an instruction from random states. `draw` gives its word and operands, and a function that changes a Status as
 * the instruction should and returns what else it writes. Returns the FPSCR bits that were seen to go from 0 to 1.
 */
function hold(name, draw) {
  const [random, context, raised] = [new Random(1, name), bareContext(), new Set()];
  for (let trial = 0; trial < TRIALS; trial++) {
    const status = Status.of(random.word() & random.pick([3, 0xff, 0xff, 0x7f0ff, -1]));
    const [before, cr] = [status.word, random.word()];
    const { word, a = 0n, b = 0n, c = 0n, records = true, expected } = draw(random);
    const rc = records ? random.below(2) : 0;
    const precise = status.has('FEX') ? 0 : random.pick([0, FE0, FE1, FE0 | FE1]);
    context.registers.MSR = precise;
    context.cr = cr;
    context.fpu.fpscr = before | 0;
    context.fpu.fpr.set([a, b, c, UNTOUCHED], 1);
    execute(context, word | rc);
    const { frD = UNTOUCHED, field = rc ? 1 : undefined, bits } = expected(status, context.fpu.fpr[4]);
    const after = status.word;
    const digits = [...(cr >>> 0).toString(16).padStart(8, '0')];
    if (field !== undefined) digits[field] = (bits ?? after >>> 28).toString(16);
    const wanted = [
      a,
      b,
      c,
      frD,
      after,
      Number.parseInt(digits.join(''), 16),
      precise && status.has('FEX') ? PROGRAM_FLOATING_POINT : 0,
    ];
    const got = [
      ...context.fpu.fpr.subarray(1, 5),
      context.fpu.fpscr >>> 0,
      context.cr >>> 0,
      context.trap?.causes ?? 0,
    ];
    if (got.some((value, n) => value !== wanted[n])) {
      const shown = (values) => values.map((value) => value.toString(16));
      const given = `${disassemble(word | rc, 0)} with FPSCR ${before.toString(16)}: f1 to f4, FPSCR, CR and the trap`;
      expect(shown(got), given).toEqual(shown(wanted));
    }
    for (const bit of Status.of(after & ~before)) raised.add(bit);
  }
  return [...raised];
}

const including = (names) => expect.arrayContaining(names.split(' '));

describe('against exact arithmetic', () => {
  const ROUNDING = 'FX FEX VX OX UX XX VXSNAN FR FI C FL FG FE FU';
  const invalid = (name) =>
    ({ fdiv: 'ZX VXIDI VXZDZ', fmul: 'VXIMZ', fadd: 'VXISI', fsub: 'VXISI' })[name] ?? 'VXISI VXIMZ';

  describe.each([
    ['double', '', 63],
    ['single', 's', 59],
  ])('in %s precision', (_, suffix, opcode) => {
    it.each(Object.entries(A_FORMS))('%s', (name, code) => {
      const raised = hold(name + suffix, (random) => {
        const operands = operandsOf(random, suffix === 's');
        const expected = (status) => ({ frD: arithmetic(name + suffix, operands, status) });
        return { word: encode(opcode, code) | FRC, ...operands, expected };
      });
      expect(raised).toEqual(including(`${ROUNDING} ${invalid(name)}`));
    });
  });

  it('frsp', () => {
    const raised = hold('frsp', (random) => {
      const b = edgeDouble(random);
      return { word: encode(63, 12), b, expected: (status) => ({ frD: arithmetic('frsp', { b }, status) }) };
    });
    expect(raised).toEqual(including(ROUNDING));
  });

  it.each([
    ['fctiw', 14],
    ['fctiwz', 15],
  ])('%s', (name, code) => {
    const raised = hold(name, (random) => {
      const b = random.chance(0.5) ? edgeDouble(random) : bitsOf(edgeWord(random) + (random.below(9) - 4) / 4);
      const expected = (status) => {
        const low = conversion(b, name === 'fctiwz' ? 1 : status.mode, status);
        return { frD: low === undefined ? undefined : 0xfff8000000000000n + BigInt(low) };
      };
      return { word: encode(63, code), b, expected };
    });
    expect(raised).toEqual(including(`VXCVI VXSNAN XX FI FEX${name === 'fctiw' ? ' FR' : ''}`));
  });

  it.each([
    ['fcmpu', 0],
    ['fcmpo', 32],
  ])('%s', (name, code) => {
    const raised = hold(name, (random) => {
      const [{ a, b }, field] = [operandsOf(random, false), random.below(8)];
      const expected = (status) => ({ field, bits: comparison(a, b, name === 'fcmpo', status) });
      return { word: encode(63, code, 4 * field), a, b, records: false, expected };
    });
    expect(raised).toEqual(including('FL FG FE FU VXSNAN'));
  });

  it('fres is the reciprocal as a single, within 1/256, and never sets XX', () => {
    const raised = hold('fres', (random) => {
      const b = asDouble(edgeSingle(random));
      const expected = (status, estimate) => {
        const [hadXx, hadFx, others] = [status.has('XX'), status.has('FX'), () => status.word & 0x1df80700];
        const before = others();
        const frD = arithmetic('fres', { b }, status);
        status.put('XX', hadXx);
        status.put('FX', hadFx || others() !== before);
        const size = Math.abs(numberOf(b));
        if (size > 2 ** -126 && size < 2 ** 126)
          expect(Math.abs(numberOf(estimate) * numberOf(b) - 1)).toBeLessThan(1 / 256);
        return { frD };
      };
      return { word: encode(59, 24), b, expected };
    });
    expect(raised).toEqual(including('OX UX ZX VXSNAN'));
  });

  it('frsqrte is good to the last bit of a single, far within 1/32', () => {
    const raised = hold('frsqrte', (random) => {
      const b = edgeDouble(random);
      const value = numberOf(b);
      const expected = (status, estimate) => {
        // Zeros, NaNs and plus infinity fare as they do in a division of 1.
        if (value === 0 || value === Infinity || Number.isNaN(value))
          return { frD: arithmetic('fdiv', { a: bitsOf(1), b }, status) };
        status.rounded(false, false);
        if (value < 0) {
          status.raise('VXSQRT');
          if (status.has('VE')) return {};
        } else expect(Math.abs(numberOf(estimate) * Math.sqrt(value) - 1)).toBeLessThan(2 ** -22.9);
        status.classify(Math.sqrt(value), 0);
        return { frD: value < 0 ? 0x7ff8000000000000n : estimate };
      };
      return { word: encode(63, 26), b, expected };
    });
    expect(raised).toEqual(including('ZX VXSQRT VXSNAN'));
  });

  it('lfs is exact, and stfs undoes it, signalling NaNs included', () => {
    const random = new Random(1, 'lfs');
    const words = Array.from({ length: TRIALS }, () => edgeSingle(random));
    expect(words.filter((word) => widen(word | 0) !== asDouble(word))).toEqual([]);
    expect(words.filter((word) => narrow(asDouble(word)) >>> 0 !== word)).toEqual([]);
  });

  it('stfs rounds towards zero within the range of a single', () => {
    const random = new Random(1, 'stfs');
    const values = Array.from({ length: TRIALS }, () => numberOf(edgeDouble(random))).filter(
      (value) => Math.abs(value) >= 2 ** -149 && Math.abs(value) < 2 ** 128,
    );
    const chopped = (value) => wordOf(Math.sign(value) * doubleOf(choose(rationalOf(value), floats(24, -126), 1)));
    expect(values.length).toBeGreaterThan(TRIALS / 4);
    expect(values.filter((value) => narrow(bitsOf(value)) >>> 0 !== chopped(value))).toEqual([]);
  });
});

describe('the moves of the FPSCR', () => {
  const namesIn = (field) => BITS.slice(4 * field, 4 * field + 4);
  const WRITABLE = BITS.filter((name) => name !== 'reserved').join(' ');

  function copy(status, fields, source) {
    for (const name of fields.flatMap(namesIn)) status.put(name, Status.of(source).has(name));
    return {};
  }

  it('mtfsf writes the chosen fields, and FX only if it is in one', () => {
    const raised = hold('mtfsf', (random) => {
      const [mask, source] = [random.below(256), edgeWord(random)];
      const fields = [0, 1, 2, 3, 4, 5, 6, 7].filter((field) => mask & (0x80 >> field));
      const b = BigInt(random.word() >>> 0) * 2n ** 32n + BigInt(source >>> 0);
      return { word: encode(63, 711, 0, 0) | (mask << 17), b, expected: (status) => copy(status, fields, source) };
    });
    expect(raised).toEqual(including(WRITABLE));
  });

  it('mtfsfi writes one field', () => {
    const raised = hold('mtfsfi', (random) => {
      const [field, value] = [random.below(8), random.below(16)];
      const expected = (status) => copy(status, [field], value << (28 - 4 * field));
      return { word: encode(63, 134, 4 * field, 0, 2 * value), expected };
    });
    expect(raised).toEqual(including(WRITABLE));
  });

  it('mtfsb0 and mtfsb1 write one bit, and a new exception sets FX', () => {
    const raised = hold('mtfsb', (random) => {
      const [bit, set] = [random.below(32), random.chance(0.5)];
      const expected = (status) => {
        if (set && isException(BITS[bit])) status.raise(BITS[bit]);
        else status.put(BITS[bit], set);
        return {};
      };
      return { word: encode(63, set ? 38 : 70, bit, 0, 0), expected };
    });
    expect(raised).toEqual(including(WRITABLE));
  });

  it('mcrfs copies a field, and clears the exceptions in it', () => {
    const raised = hold('mcrfs', (random) => {
      const [field, source] = [random.below(8), random.below(8)];
      const expected = (status) => {
        const bits = (status.word >>> (28 - 4 * source)) & 15;
        for (const name of namesIn(source)) if (name === 'FX' || isException(name)) status.delete(name);
        return { field, bits };
      };
      return { word: encode(63, 64, 4 * field, 4 * source, 0), records: false, expected };
    });
    expect(raised).toEqual([]);
  });

  it('mffs reads it, and the moves and fsel leave it alone', () => {
    const raised = hold('moves', (random) => {
      const { a, b, c } = operandsOf(random, false);
      const [code, result] = random.pick([
        [583, (status) => 0xfff8000000000000n + BigInt(status.word)],
        [72, () => b],
        [40, () => (b + SIGN) % (2n * SIGN)],
        [264, () => b % SIGN],
        [136, () => (b % SIGN) + SIGN],
        [23 | (FRC >> 1), () => (numberOf(a) >= 0 ? c : b)],
      ]);
      return { word: encode(63, code), a, b, c, expected: (status) => ({ frD: result(status) }) };
    });
    expect(raised).toEqual([]);
  });
});
