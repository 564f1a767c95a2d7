import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { scratchFolder } from '../test-support/environment.js';
import { InputError } from './input-error.js';
import { parseJson5, readJson5File } from './json5-file.js';
import { formatVersion } from './schema-problems.js';

const step = z.discriminatedUnion('op', [
  z.strictObject({ op: z.literal('load'), address: z.int() }),
  z.strictObject({ op: z.literal('sync') }),
]);
const schema = z.strictObject({
  format: formatVersion,
  title: z.string().optional(),
  bus: z.union([z.literal(64), z.literal('reduced')]).optional(),
  pin: z.union([z.string(), z.strictObject({ path: z.string() })]).optional(),
  steps: z.array(step).default([]),
});

describe('readJson5File', () => {
  it.each([
    ['Windows-1252', Buffer.from("{ title: '5 \xb5s \x96 \x93Gr\xf6\xdfe\x94 \x80' }", 'latin1')],
    ['UTF-8', Buffer.from("{ title: '5 µs – “Größe” €' }")],
  ])('keeps the text of a file in %s', (_, bytes) => {
    const path = join(scratchFolder(), 'a.json5');
    writeFileSync(path, bytes);
    expect(readJson5File(path, schema).title).toBe('5 µs – “Größe” €');
  });
});

describe('parseJson5', () => {
  it('is not misled by brackets and keys in comments and strings', () => {
    const text = `{ // title: [\n title: "a } \\" title:", /* title */ steps: [{ op: 'sync' }, { op: 'sync' },], }`;
    expect(parseJson5(text, 'f', schema)).toMatchObject({ format: 1, title: 'a } " title:' });
  });

  it.each([
    ['', 'f: the file is empty'],
    ['{\n  title: "a"\n  bus: 64 }', "f:3:3: not JSON5: invalid character 'b'; look for a missing comma"],
    ['{ title: “a” }', 'use straight quotes'],
    ['{ title: "a",\n "title": "b" }', 'f:2:2: title: this key is given twice'],
    ['{ titel: "a" }', 'f:1:3: titel: unknown key; did you mean "title"?'],
    ['{ zzz: 1 }', 'the keys here are format, title, bus, pin, steps'],
    ['{ steps: [{ op: "sync" },\n { op: "load" }] }', 'f:2:2: steps[1].address: is missing; give a number'],
    [
      '{ steps: [{ op: "laod" }] }',
      'f:1:13: steps[0].op: must be one of "load", "sync", not "laod"; did you mean "load"?',
    ],
    ['{ bus: 16 }', 'bus: must be one of 64, "reduced", not 16'],
    ['{ pin: 3 }', 'pin: must be a string or an object, not 3'],
    ['{ pin: { pth: "a" } }', 'f:1:10: pin.pth: unknown key; did you mean "path"?'],
    ['[]', 'f:1:1: must be an object, not a list'],
    [`${'['.repeat(500)}${']'.repeat(500)}`, 'nested more than 100 deep'],
  ])('explains what is wrong with text %#', (text, message) => {
    expect(() => parseJson5(text, 'f', schema)).toThrow(InputError);
    expect(() => parseJson5(text, 'f', schema)).toThrow(message);
  });

  it('says of a newer format only that it is newer', () => {
    expect(() => parseJson5('{ format: 2, more: 1 }', 'f', schema)).toThrow(/^f:1:3: format: format 2 is newer[^\n]*$/);
  });
});

describe('readJson5File', () => {
  const text = '{\r\n title: "é" }\r\n';
  it.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16LE without one', Buffer.from(text, 'utf16le')],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16BE without one', Buffer.from(text, 'utf16le').swap16()],
  ])('reads %s', (_, bytes) => {
    const path = join(scratchFolder(), 'a.json5');
    writeFileSync(path, bytes);
    expect(readJson5File(path, schema).title).toBe('é');
  });

  it('names a file that is missing, or a folder', () => {
    const folder = scratchFolder();
    expect(() => readJson5File(join(folder, 'a'), schema)).toThrow(/Cannot read .*a: there is no such file/);
    expect(() => readJson5File(folder, schema)).toThrow('it is a folder');
  });
});
