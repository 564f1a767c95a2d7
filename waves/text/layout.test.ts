import { expect, it } from 'vitest';
import { columns, counted, wrap } from './layout.js';
import { printable } from './printable.js';

it('wraps between words and leaves a long word whole', () => {
  expect(wrap('one two three unbreakable', 9, '  ')).toEqual(['  one two', '  three', '  unbreakable']);
});

it('aligns columns and wraps the last under itself', () => {
  const long = 'a sentence that is too long for the thirty columns';
  expect(
    columns(
      [
        ['id', 'text'],
        ['rule', long],
      ],
      36,
    ),
  ).toEqual(['id    text', 'rule  a sentence that is too long', '      for the thirty columns']);
});

it('counts in the singular and the plural', () => {
  expect([counted(1, 'error'), counted(2001, 'cycle'), counted(0, 'push', 'pushes')]).toEqual([
    '1 error',
    '2,001 cycles',
    '0 pushes',
  ]);
});

it('keeps ordinary text in any script, and spells out what could steer a terminal', () => {
  expect(printable('größe 信号 😀')).toBe('größe 信号 😀');
  expect(printable('\x1b]0;x\x07\r\u202e\x9b')).toBe('\\x1b]0;x\\x07\\x0d\\u202e\\x9b');
});
