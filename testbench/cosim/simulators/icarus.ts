import { readFileSync, writeFileSync } from 'node:fs';
import { InputError } from '../../../waves/files/input-error.js';
import { suggest } from '../../../waves/files/suggest.js';
import { HARNESS_MODULE, harnessText } from './harness.js';
import { DUMP_PATH } from './icarus-log.js';
import { icarusProgram } from './icarus-program.js';
import { DUMP_PLUSARG, startIcarus } from './icarus-simulation.js';
import { declaredInterfaces } from './interface-declarations.js';
import { REPLY_FD } from './piped-simulation.js';
import type { Build, Design, Elaboration, Harness, RtlPort } from './simulator.js';
import { readSource } from './source-text.js';
import { chooseLanguage, compileError, libraryFlags, preprocessorFlags, TempFolder, type ToolResult } from './tools.js';

/** Icarus Verilog: four-state, in a process of its own. */
export function icarus(design: Design): Promise<Elaboration> {
  return TempFolder.use(async (folder) => {
    const parameters = Object.entries(design.parameters).map(([name, value]) => `-P${design.top}.${name}=${value}`);
    const { ok, text, language } = await chooseLanguage(['-g2012'], ['-g2005', '-gno-xtypes'], (flags) =>
      compile(folder, design, [...flags, '-s', design.top, ...parameters]),
    );
    if (!ok) throw compileError('Icarus Verilog', design, withAdvice(design, text));
    const scope = topScope(readFileSync(folder.path('design.vvp'), 'utf8'));
    checkParameters(design, scope, text);
    return { ports: portsOf(scope), build: (harness) => build(design, harness, language) };
  });
}

function withAdvice(design: Design, text: string): string {
  const [port] = declaredInterfaces({ ...design, parameters: {} }, design.files.map(readSource).join('\n')).declared;
  if (port)
    return `Icarus cannot take an interface port, such as ${port.name}. Use --sim verilator, which does.\n${text}`;
  if (!/concurrent[_ ]assertion/.test(text)) return text;
  return `Icarus cannot check concurrent assertions. Use --sim verilator, which does.\n${text}`;
}

function compile(folder: TempFolder, design: Design, args: readonly string[]): Promise<ToolResult> {
  // Without this, #1 in a file with no `timescale would be a second.
  writeFileSync(folder.path('commands'), '+timescale+1ns/1ps\n');
  const flags = ['-o', folder.path('design.vvp'), '-c', folder.path('commands')];
  const libraries = libraryFlags(design, '-l', (extension) => `-Y${extension}`);
  return folder.run(
    'iverilog',
    [...flags, ...preprocessorFlags(design), ...libraries, ...design.simArgs, ...args, ...design.files],
    'iverilog',
  );
}

/** The lines of the compiled program that declare the top module's own ports, parameters and nets. */
function topScope(program: string): string {
  return program.split(/^(?=S_\w+ \.scope )/m).find((scope) => /^S_\w+ \.scope module, .*" \d+ \d+;/.test(scope)) ?? '';
}

function portsOf(scope: string): RtlPort[] {
  const nets = scope.matchAll(/^v\w+ \.(?:net8?|var)(?:\/\w+)? "(.*)", (-?\d+) (-?\d+)/gm);
  const ranges = new Map(Array.from(nets, ([, name, left, right]) => [name, [Number(left), Number(right)] as const]));
  return Array.from(scope.matchAll(/^\s+\.port_info \d+ \/(INPUT|OUTPUT|INOUT) (\d+) "(.*)";/gm), (match) => {
    const [name, width] = [match[3]!, Number(match[2])];
    const [left, right] = ranges.get(name) ?? [width - 1, 0];
    return { name, direction: match[1]!.toLowerCase() as RtlPort['direction'], width, left, right };
  });
}

/** Icarus only warns of a parameter that does not exist, and the run would then test the wrong design. */
function checkParameters(design: Design, scope: string, warnings: string): void {
  const name = /parameter (\S+) not found in/.exec(warnings)?.[1];
  if (name === undefined || !(name in design.parameters)) return;
  const known = Array.from(scope.matchAll(/^P_\w+ \.param\/\w+ "(.*?)" 0 /gm), (match) => match[1]!);
  const near = suggest(name, known);
  const advice = near ? `Did you mean ${near}?` : `It has ${known.join(', ') || 'none'}.`;
  throw new InputError(`${design.top} has no parameter ${name}. ${advice}`);
}

function build(design: Design, harness: Harness, language: readonly string[]): Promise<Build> {
  return TempFolder.use(async (folder) => {
    writeFileSync(folder.path('harness.v'), driver(design, harness));
    const { ok, text } = await compile(folder, design, [...language, '-s', HARNESS_MODULE, folder.path('harness.v')]);
    if (!ok) throw compileError('Icarus Verilog', design, text);
    const program = icarusProgram(design, readFileSync(folder.path('design.vvp')));
    return (options) => startIcarus(design.top, program, harness, options);
  });
}

function clockGenerators({ furtherClocks, periodNs }: Harness): string {
  const generators = furtherClocks.map(({ periodPs }, n) => {
    const high = Math.floor(periodPs / 2);
    return `initial #${periodNs} forever begin further[${n}] = 1; #${high / 1000} further[${n}] = 0; #${(periodPs - high) / 1000}; end\n`;
  });
  return generators.length > 0 ? `reg [${generators.length - 1}:0] further = 0;\n${generators.join('')}` : '';
}

/** Icarus has only one dump. The #0 lets a design that opens its own come first, and our signals then go into that. */
const DUMP = `initial #0 if ($test$plusargs("${DUMP_PLUSARG}")) begin $dumpfile("${DUMP_PATH}"); $dumpvars(0, dut); end\n`;

/**
 * Exchanges one record a clock, in the simulator's own binary four-state form (%z). Inputs change a little after the
 * rising edge and outputs are sampled just before the next, which leaves room for the RTL's delays. The reply goes out
 * before that edge, so that the simulator works on it while we work on our side's.
 */
function driver(design: Design, harness: Harness): string {
  const { body, out } = harnessText(design, harness, 4);
  const step = harness.periodNs / 20;
  // A nonblocking assignment costs time, but cannot race with the edge of a further clock.
  const [read, apply] = harness.furtherClocks.length > 0 ? ['request', 'in <= request;'] : ['in', ''];
  return `\`timescale 1ns/1ps
module ${HARNESS_MODULE};
reg clock = 0;
reg [${32 * harness.words - 1}:0] request, in, out;
integer replies;
${clockGenerators(harness)}${body}
${harness.dumps ? DUMP : ''}initial begin
  replies = $fopen("/dev/fd/${REPLY_FD}", "w");
  #${2 * step};
  while ($fscanf(32'h8000_0000, "%z", ${read}) == 1) begin
    ${apply}
    #${8 * step} clock = 0;
    #${10 * step} out = ${out};
    $fwrite(replies, "%z", out);
    $fflush;
    clock = 1;
    #${2 * step};
  end
  $finish(0);
end
endmodule
\`resetall
`;
}
