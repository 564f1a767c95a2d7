/** The defined TT[0:4] codes. */
export const TT = {
  clean: 0b00000,
  'reservation-set': 0b00001,
  'write-with-flush': 0b00010,
  flush: 0b00100,
  'write-with-kill': 0b00110,
  sync: 0b01000,
  tlbsync: 0b01001,
  read: 0b01010,
  rwnitc: 0b01011,
  kill: 0b01100,
  icbi: 0b01101,
  rwitm: 0b01110,
  eieio: 0b10000,
  'write-with-flush-atomic': 0b10010,
  ecowx: 0b10100,
  'tlb-invalidate': 0b11000,
  'read-atomic': 0b11010,
  eciwx: 0b11100,
  'rwitm-atomic': 0b11110,
} as const;
/** The name of a defined transfer type: a key of `TT`. */
export type TransferName = keyof typeof TT;

/** The transfer code, TC[0:1]. */
export const TC = { data: 0b00, touch: 0b01, fetch: 0b10 } as const;

/** What a snoop hit does to a line. A `read` flushes it when TBST is asserted, and cleans it otherwise. */
export type SnoopClass = 'none' | 'clean' | 'flush' | 'kill' | 'read';
/** The data tenures that a type may have; `word` is external control, whose TBST and TSIZ are no size. */
type TransferForm = 'none' | 'single' | 'burst' | 'either' | 'word';

/** What a TT code means. */
export interface TransferType {
  readonly code: number;
  /** A key of `TT`, or `reserved-` and the code in binary. */
  readonly name: string;
  readonly reserved: boolean;
  /** A reserved code is taken to follow the family's pattern: TT3 means data, and TT1 means a read. */
  readonly data: 'none' | 'read' | 'write';
  /** What any master may use. */
  readonly form: TransferForm;
  /** What the G2 uses, if it issues the type at all. */
  readonly g2Form: TransferForm | undefined;
  readonly snoop: SnoopClass;
  readonly cancelsReservation: boolean;
}

type Row = readonly [TransferType['data'], form: TransferForm, g2Form: TransferForm | undefined, SnoopClass];

const ROWS: Readonly<Record<TransferName, Row>> = {
  clean: ['none', 'none', 'none', 'none'],
  'reservation-set': ['none', 'none', undefined, 'none'],
  'write-with-flush': ['write', 'either', 'single', 'flush'],
  flush: ['none', 'none', 'none', 'none'],
  'write-with-kill': ['write', 'either', 'burst', 'kill'],
  sync: ['none', 'none', undefined, 'none'],
  tlbsync: ['none', 'none', undefined, 'none'],
  read: ['read', 'either', 'single', 'read'],
  rwnitc: ['read', 'either', undefined, 'clean'],
  kill: ['none', 'none', 'none', 'kill'],
  icbi: ['none', 'none', undefined, 'none'],
  rwitm: ['read', 'burst', 'burst', 'flush'],
  eieio: ['none', 'none', undefined, 'none'],
  'write-with-flush-atomic': ['write', 'single', 'single', 'flush'],
  ecowx: ['write', 'word', 'word', 'none'],
  'tlb-invalidate': ['none', 'none', undefined, 'none'],
  'read-atomic': ['read', 'either', 'single', 'read'],
  eciwx: ['read', 'word', 'word', 'none'],
  'rwitm-atomic': ['read', 'burst', 'burst', 'flush'],
};

export const TRANSFER_NAMES = Object.keys(TT) as readonly TransferName[];

function reservedRow(code: number): Row {
  if ((code & 0b00010) === 0) return ['none', 'none', undefined, 'none'];
  return [code & 0b01000 ? 'read' : 'write', 'either', undefined, 'none'];
}

/** All 32 types, by code. */
export const TRANSFER_TYPES: readonly TransferType[] = Array.from({ length: 32 }, (_, code) => {
  const name = TRANSFER_NAMES.find((candidate) => TT[candidate] === code);
  const [data, form, g2Form, snoop] = name ? ROWS[name] : reservedRow(code);
  return {
    code,
    name: name ?? `reserved-${code.toString(2).padStart(5, '0')}`,
    reserved: name === undefined,
    data,
    form,
    g2Form,
    snoop,
    cancelsReservation: snoop === 'kill' || (snoop === 'flush' && data === 'write'),
  };
});

/** Decodes TT[0:4], reserved codes included. */
export function transferType(code: number): TransferType {
  return TRANSFER_TYPES[code & 31]!;
}

export function snoopAction(type: TransferType, tbst: boolean): Exclude<SnoopClass, 'read'> {
  if (type.snoop === 'read') return tbst ? 'flush' : 'clean';
  return type.snoop;
}
