import type { PinName } from '../../../../model/signals/pin-table.js';
import {
  fileHeading,
  type HdlModule,
  type HdlPort,
  hdlVersion,
  idleReply,
  MODULES,
  PIPE,
  PIPES_VARIABLE,
  REPLY_FLAG,
  RESET_COUNT_BITS,
  replyBits,
  replyDigits,
  WITHOUT_G2BUS,
  widthOf,
} from './modules.js';
import { wrapList } from './wrap-list.js';

/** Stands for the unit of a time format that the testbench has set, which cannot be found out and put back. */
export const UNKNOWN_UNIT = 99;

const PATH_BYTES = 64;

const PREAMBLE = `// The file has no \`timescale, so that it changes neither the unit of the files after it nor the precision.
\`ifdef VERILATOR
// A two-state simulator cannot show that an input is unconnected, so there it is pulled to its idle level.
\`define G2_IDLE_0 tri0
\`define G2_IDLE_1 tri1
\`define G2_STATES 2
\`define G2_FAIL $stop
\`else
\`define G2_IDLE_0 wire
\`define G2_IDLE_1 wire
\`define G2_STATES 4
\`ifdef __ICARUS__
\`define G2_FAIL $fatal(0)
\`else
\`define G2_FAIL $finish
\`endif
\`endif`;

const LINT_WAIVERS = ['LITENDIAN', 'TIMESCALEMOD', 'DECLFILENAME', 'UNUSED', 'BLKSEQ', 'SYNCASYNCNET', 'WIDTH'];

function declaration({ name, width, direction, pull }: HdlPort): string {
  const type = direction === 'input' ? `\`G2_IDLE_${pull}` : 'wire';
  return `    ${direction.padEnd(6)} ${type.padEnd(10)} ${(width > 1 ? `[0:${width - 1}]` : '').padEnd(6)} ${name}`;
}

function drive(module: HdlModule, { name, width, source, enable, pulledUp }: HdlPort): string[] {
  if (!source) return [];
  const bits = (pin: PinName): string => {
    const [high, low] = replyBits(module, pin);
    return `outputs[${high === low ? low : `${high}:${low}`}]`;
  };
  const floats = enable && `${enable.strap ? `${enable.strap} === 1'b1 && ` : ''}!${bits(enable.oe)}`;
  const assignment = `  assign ${name} = ${floats ? `${floats} ? ${width}'bz : ` : ''}${bits(source)};`;
  return pulledUp ? [assignment, `  pullup (${name});`] : [assignment];
}

function connection({ name, parameters }: HdlModule): string {
  const prefix = `${PIPES_VARIABLE}=`;
  const hello = `hello ${hdlVersion()} ${name} %0d %0d %0s;${' %0d'.repeat(parameters.length)};%0s\\n`;
  return `  // Unless it is public, a handle that only $fscanf uses is lost in Verilator 5.006.
  integer requests /*verilator public*/;
  integer replies /*verilator public*/;
  integer number = -1;
  integer file, character, previous, unit;
  reg [8*${prefix.length}-1:0] recent;
  reg [8*${PATH_BYTES}-1:0] folder, path, format, trial;
  reg [8*256-1:0] instance_name;

  initial begin : connect
    $sformat(instance_name, "%m");
    instance_name = instance_name >> 8 * ${'.connect'.length};
    // A simulator may take a module that nothing instantiates for a top level.
    if (instance_name == "${name}" || instance_name == "TOP.${name}") disable connect;
    // Verilog has no function that reads the environment.
    file = $fopen("/proc/self/environ", "r");
    recent = 0;
    folder = 0;
    character = -1;
    if (file != 0) character = $fgetc(file);
    while (character != -1) begin
      if (recent != "${prefix}") recent = {recent[8*${prefix.length - 1}-1:0], character[7:0]};
      else if (character != 0) folder = {folder[8*${PATH_BYTES - 1}-1:0], character[7:0]};
      else recent = 0;
      character = $fgetc(file);
    end
    if (file != 0) $fclose(file);
    requests = 0;
    replies = 0;
    if (folder != 0) begin
      $sformat(path, "%0s/${PIPE.requests}", folder);
      requests = $fopen(path, "w");
      $sformat(path, "%0s/${PIPE.replies}", folder);
      replies = $fopen(path, "r");
    end
    if (requests == 0 || replies == 0) begin
      $display("g2bus: ${name} %0s ${WITHOUT_G2BUS}", instance_name);
      \`G2_FAIL;
    end else begin
      // While %t has its default format, the $timeformat that gives the same text tells the unit and changes nothing.
      $sformat(format, "%t", 1.0);
      trial = format;
      while (trial[7:0] == "0") trial = trial >> 8;
      unit = ${UNKNOWN_UNIT};
      if (trial[15:0] == " 1" && format[8*21-1:8*19] == 16'h0020) begin
        unit = 1;
        trial = 0;
        while (trial != format && unit > -15) begin
          unit = unit - 1;
          $timeformat(unit, 0, "", 20);
          $sformat(trial, "%t", 1.0);
        end
      end
      $fwrite(requests, "${hello}",
              \`G2_STATES, unit, format,
${wrapList([...parameters.map(({ name }) => name), 'instance_name'], ',', 14)});
      $fflush(requests);
      if ($fscanf(replies, "%h", number) != 1) $finish;
    end
  end`;
}

function sampling({ request, reset }: HdlModule): string {
  const top = widthOf(request) + RESET_COUNT_BITS - 1;
  return `  reg [${RESET_COUNT_BITS - 1}:0] resets = 0;
  always @(negedge ${reset}) if (${reset} === 1'b0) resets <= resets + 1'b1;

  wire [${top}:0] inputs = {
${wrapList([...request.map(({ name }) => name), 'resets'], ',', 4)}
  };

  // An edge takes the inputs as they stood before its time step, whatever the order in which processes run.
  reg [${top}:0] latest, earlier, sampled;
  real changed_at = -1.0;
  always @(inputs) begin
    if ($realtime != changed_at) earlier = latest;
    changed_at = $realtime;
    latest = inputs;
  end`;
}

function exchange(module: HdlModule): string {
  const { clock, reply } = module;
  const top = 4 * replyDigits(module) - 1;
  const flag = (mask: number): string => `reply[${top - 3 + Math.log2(mask)}]`;
  const drives = reply.length > 0;
  return `  reg [${top}:0] reply = ${top + 1}'h${BigInt(`0b${idleReply(module)}`).toString(16)};
${drives ? '  reg answered = 0;\n' : ''}  reg ended = 0;
  always @(posedge ${clock}) if (${clock} === 1'b1 && number >= 0 && !ended) begin
    sampled = changed_at == $realtime && changed_at > 0.0 ? earlier : inputs;
    $fwrite(requests, "%0d %h %b\\n", number, $realtobits($realtime), sampled);
    $fflush(requests);
    if ($fscanf(replies, "%h", reply) != 1) ended = 1;
    else if (${flag(REPLY_FLAG.print)}) begin
      // Lines for the log follow, up to an empty one.
      previous = $fgetc(replies);
      character = $fgetc(replies);
      while (character != -1 && (character != 10 || previous != 10)) begin
        $write("%c", character[7:0]);
        previous = character;
        character = $fgetc(replies);
      end
      $fflush;
    end
    if (${flag(REPLY_FLAG.finish)}) ended = 1;
    if (ended) $finish;${drives ? '\n    answered <= !answered;' : ''}
  end`;
}

function outputs(module: HdlModule): string[] {
  if (module.reply.length === 0) return [];
  const width = 4 * replyDigits(module);
  const idle = `${width}'h${BigInt(`0b${idleReply(module)}`).toString(16)}`;
  const register = `  // The outputs change a step later than a register's, so that logic on a copy of the clock has no race with them.
  reg [${width - 1}:0] outputs = ${idle};
  always @(posedge answered or negedge answered) outputs <= reply;`;
  return [register, module.ports.flatMap((port) => drive(module, port)).join('\n')];
}

function moduleText(module: HdlModule): string {
  const parameters = module.parameters.map(
    ({ name, usual, meaning }, index, all) =>
      `    parameter integer ${name} = ${usual}${index < all.length - 1 ? ',' : ''}  // ${meaning}`,
  );
  const header = `// ${module.summary}
module ${module.name} #(
${parameters.join('\n')}
) (
${module.ports.map(declaration).join(',\n')}
);
  // A pulled input of a module that is not inlined stops Verilator 5.006 with an internal error.
  /*verilator inline_module*/`;
  return [header, connection(module), sampling(module), exchange(module), ...outputs(module), 'endmodule'].join('\n\n');
}

/** Verilator stops at a warning for a port that an instance leaves out, and for a module that has no instance. */
function missingPinWaivers(): string {
  const names = new Set(MODULES.flatMap(({ ports }) => ports.map(({ name }) => name.replace(/^core_.*/, 'core_*'))));
  const waivers = [...names].map((name) => `lint_off -rule PINMISSING -file "*" -match "*missing pin: '${name}'*"`);
  return ['`ifdef VERILATOR', '`verilator_config', 'lint_off -rule MULTITOP', ...waivers, '`verilog', '`endif'].join(
    '\n',
  );
}

/** The three modules in Verilog-2001. */
export function verilogModules(): string {
  const parts = [
    fileHeading()
      .map((line) => `// ${line}`)
      .join('\n'),
    PREAMBLE,
    ['lint_save', ...LINT_WAIVERS.map((rule) => `lint_off ${rule}`)]
      .map((text) => `/* verilator ${text} */`)
      .join('\n'),
    ...MODULES.map(moduleText),
    '/* verilator lint_restore */',
    missingPinWaivers(),
    ['IDLE_0', 'IDLE_1', 'STATES', 'FAIL'].map((name) => `\`undef G2_${name}`).join('\n'),
  ];
  return `${parts.join('\n\n')}\n`;
}
