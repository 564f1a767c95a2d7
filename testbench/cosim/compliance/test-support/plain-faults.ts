import type { Side } from '../../../check/results.js';
import type { Patch } from '../../test-support/designs.js';

type Fault = readonly [name: string, side: Side, test: string, rule: string, ...patches: Patch[]];

const HAS_DATA = 'wire has_data = tt[3] || external_control;';
const ARBITER_HAS_DATA = "wire has_data = tt[3] || tt == 5'b10100 || tt == 5'b11100;";
const HAND_OVER = 'wire hand_over = other_requests && (served || !owner_requests);';

// biome-ignore format: one fault a row, and then its patches
export const PLAIN_FAULTS: readonly Fault[] = [
  ['a burst that does not wrap', 'slave', 'burst-reads', 'memory-data',
    ['row = {address[ADDRESS_BITS-1:5], word[2:1]};', 'row = address[ADDRESS_BITS-1:3] + beat;']],
  ['a burst in interleaved order', 'slave', 'burst-reads', 'memory-data', ['address[4:2] + (narrow', 'address[4:2] ^ (narrow']],
  ['a burst that starts at the base of its line', 'slave', 'burst-reads', 'memory-data',
    ['address[4:2] + (narrow', "(size == 32 ? 3'd0 : address[4:2]) + (narrow"]],
  ['TSIZ 010 on a burst read as two bytes', 'slave', 'burst-reads', 'ta-timeout', ["!tbst_n ? 6'd32 : ", '']],
  ['TSIZ 010 on a burst write masking the lanes', 'slave', 'burst-writes', 'memory-data',
    ["size >= 6'd8 ? 8'hff :", "size == 6'd8 ? 8'hff : size == 6'd32 ? 8'hc0 :"]],
  ['a fifth beat', 'slave', 'burst-reads', 'ta-outside-tenure', ["{1'b0, last_byte[4:3]}", "(size == 32 ? 3'd4 : 3'd0)"]],
  ['three bytes written as four', 'slave', 'single-writes', 'memory-data', ["~(8'hff >> size)", "~(8'hff >> (size == 3 ? 4 : size))"]],
  ['byte enables in little-endian order', 'slave', 'single-writes', 'memory-data', ['write_lanes[lane]', 'write_lanes[7-lane]']],
  ['byte enables ignored', 'slave', 'single-writes', 'memory-data', ["offer && !read ? lanes :", "offer && !read ? 8'hff :"]],
  ['a dropped address bit', 'slave', 'walking-address', 'memory-data', ['tt[1], bytes, a}', "tt[1], bytes, a & ~32'h4000}"]],
  ['a stuck data bit', 'slave', 'single-reads', 'memory-data', ['stored = ram[row];', "stored = ram[row] | 64'h0000_0400_0000_0000;"]],
  ['even parity', 'slave', 'single-reads', 'data-parity', ['~^d_out', '^d_out']],
  ['a lost pipelined TS', 'slave', 'misaligned', 'aack-timeout',
    ["(!ts_n || unanswered) && queued != 2'd2;", "!ts_n && queued == 2'd0;"], ['(!ts_n || unanswered) && !answer', "1'b0"]],
  ['a queue that overflows under two masters', 'slave', 'contention', 'read-data-unknown', [" && queued != 2'd2;", ';']],
  ['a data tenure for an address-only type', 'slave', 'address-only', 'ta-outside-tenure',
    [HAS_DATA, "wire has_data = 1'b1;"], ["queued != 2'd0 && !dbb_n", "queued != 2'd0 && (!dbb_n || address[31])"],
    ['tt[1], bytes, a}', 'tt[1], bytes, !tt[3], a[1:31]}']],
  ['no AACK for an address-only type', 'slave', 'address-only', 'aack-timeout', ['aack_n       <= !answer;', 'aack_n <= !(answer && has_data);']],
  ['atomic types taken for external control', 'slave', 'transfer-types', 'expected-value',
    ["external_control = tt == 5'b10100 || tt == 5'b11100;", 'external_control = tt[0];']],
  ['AACK for two cycles', 'slave', 'single-reads', 'aack-too-long', ['aack_n       <= !answer;', 'aack_n <= !(answer || !aack_n && !retry_window);']],
  ['DRTRY with no new TA', 'slave', 'single-reads', 'drtry-without-replacement', ['ta_n    <= !offer;', 'ta_n <= !offer || state == RETRY;']],
  ['bad data with no DRTRY', 'slave', 'single-reads', 'memory-data', ['drtry_n <= state != RETRY;', "drtry_n <= 1'b1;"]],
  ['read data a cycle late', 'slave', 'single-reads', 'read-data-unknown', ['d_oe    <= offer && read;', 'd_oe <= !ta_n && read;']],
  ['read data driven into a write', 'slave', 'single-reads', 'contention', ['d_oe    <= offer && read;', 'd_oe <= offer;']],
  ['a slave that ignores ARTRY', 'slave', 'snoops', 'contention',
    ['  wire accepted = retry_window && artry_n;\n\n  always', '  wire accepted = retry_window;\n\n  always']],
  ['TEA inside the RAM', 'slave', 'walking-data', 'expected-value', ['in_range = a >>', 'in_range = !a[16] && a >>']],
  ['no TEA outside the RAM', 'slave', 'unmapped', 'expected-value', ['{in_range && !external_control,', '{!external_control,']],
  ['TEA for two cycles', 'slave', 'unmapped', 'tea-too-long', ["tea_n   <= 1'b1;", 'tea_n <= !(state == DONE && !mapped);']],
  ['a transfer that survives reset', 'slave', 'reset', 'ta-outside-tenure',
    ['      state      <= IDLE;', '      state <= state === TRANSFER ? TRANSFER : IDLE; beat <= 0;']],
  ['a grant in the push window', 'arbiter', 'snoops', 'push-not-granted',
    [HAND_OVER, 'reg [2:0] retried; always @(posedge clk) retried <= {retried[1:0], !artry_n};\n' +
      'wire hand_over = retried != 0 ? owner == 0 : other_requests && (served || !owner_requests);']],
  ['two bus grants at once', 'arbiter', 'contention', 'bg-multiple', ["!(running && owner == 1'b1)", "!(running && (owner == 1'b1 || !br1_n))"]],
  ['a master that is never granted', 'arbiter', 'contention', 'bg-timeout', [HAND_OVER, "wire hand_over = 1'b0;"]],
  ['two data grants at once', 'arbiter', 'contention', 'dbg-multiple', ["!(granting && waiting[get[1:0]] == 1'b1)", '!granting']],
  ['a data grant lost under DRTRY', 'arbiter', 'back-to-back', 'dbg-timeout', ['granting && dbb_n && drtry_n;', 'granting && dbb_n;']],
  ['no data grant for atomic types', 'arbiter', 'transfer-types', 'dbg-timeout', [ARBITER_HAS_DATA, 'wire has_data = tt[3] && !tt[0];']],
];
