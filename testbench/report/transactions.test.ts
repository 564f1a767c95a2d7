import { describe, expect, it } from 'vitest';
import { TT, transferType } from '../../model/protocol/transfer-type.js';
import { AWKWARD_NAME, AWKWARD_NAME_SHOWN, setupWith, transaction } from './test-support/findings.js';
import { transactionRecord, transactionWriter } from './transactions.js';

const setup = setupWith('cpu');
const burst = transaction(2, {
  type: transferType(TT.rwitm),
  address: 0x2018,
  size: 32,
  line: [0, 1, 2, 3, 4, 5, 6, 7],
  dataBytes: -1,
  global: true,
});

describe('a listed transaction', () => {
  it('lines up under the headings as text', () => {
    const { header, line } = transactionWriter('text', setup);
    expect(
      header +
        line(transaction(1)) +
        line(transaction(3, { master: undefined, address: undefined, dataBytes: 0, outcome: 'retried' })),
    ).toBe(
      '   cycle  master  type                     address     size  retries  latency  outcome  flags       data\n' +
        '      10  cpu     read                     0x00001004     4        0        4  ok                   deadbeef\n' +
        '      30  ?       read                     ?              4        0        4  retried\n',
    );
  });

  it('shows a burst from the start of its line, and the bytes that never came as xx', () => {
    expect(transactionRecord(burst, setup).data).toBe(
      [0, 1, 2, 3, 4, 5, 6, 7].map((word) => `0000000${word}`).join(''),
    );
    expect(transactionRecord({ ...burst, dataBytes: 0xff000000 | 0 }, setup).data).toBe(
      `${'x'.repeat(48)}0000000600000007`,
    );
    expect(transactionRecord(transaction(0, { address: 0x1005, size: 2, dataBytes: 0x60 }), setup).data).toBe('adbe');
  });

  it('is one JSON object a line, with null for what is not known', () => {
    const line = transactionWriter('json', setup).line(transaction(1, { master: undefined }));
    expect(line.split('\n')).toHaveLength(2);
    expect(JSON.parse(line)).toEqual({
      id: 1,
      cycle: 10,
      time: 105,
      master: null,
      type: 'read',
      address: '0x00001004',
      size: 4,
      data: 'deadbeef',
      retries: 0,
      waitStates: 0,
      voidedBeats: 0,
      latency: 4,
      outcome: 'ok',
      flags: [],
    });
  });

  it('has the same fields in CSV, where neither a name nor data can become a formula or a number', () => {
    const { header, line } = transactionWriter('csv', setupWith(AWKWARD_NAME));
    expect(header.trim().split(',')).toEqual(Object.keys(transactionRecord(burst, setup)));
    const name = `"'${AWKWARD_NAME_SHOWN.replaceAll('"', '""')}"`;
    expect(line(transaction(1))).toBe(`1,10,105,${name},read,0x00001004,4,0xdeadbeef,0,0,0,4,ok,\n`);
  });
});
