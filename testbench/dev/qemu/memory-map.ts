/** Where the parts of a random program lie. All below 0x8000 can be reached with rA = 0. */
export const MAP = {
  /** Targets of conditional branches to absolute addresses. */
  stubs: 0x1800,
  /** Room for all 32 registers. */
  saved: 0x3000,
  /** Not zero once the program has ended. */
  finished: 0x3080,
  /** The vector of an exception that no case asked for. */
  unexpected: 0x3100,
  /** What the loads and stores under test use. */
  data: 0x4000,
  dataEnd: 0x8000,
  tables: 0x8000,
  code: 0x10000,
  log: 0x100000,
} as const;

/** The tables of operands, in order. Each entry takes eight bytes, and each pass starts one entry further on. */
export const TABLES = ['word', 'xer', 'single', 'double', 'fpscr', 'quietFpscr'] as const;
export type Table = (typeof TABLES)[number];
export const ENTRY_BYTES = 8;
export const TABLE_ENTRIES = 256;
export const MOST_PASSES = 64;

/** MSR[FP]. ME stays clear, since QEMU's mtmsr cannot change it. */
export const RUNNING_MSR = 0x2000;
