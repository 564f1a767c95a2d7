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

const LIBRARIES = `library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;`;

/** The part that the three entities share. */
function link(): string {
  const flag = (mask: number): string => `flags(${Math.log2(mask)}) = '1'`;
  return `-- The exchange with g2bus, for the entities below.
${LIBRARIES}

entity g2_link is
  generic (KIND, PARAMETERS, INSTANCE : string; WIDTH : positive; IDLE : std_logic_vector);
  port (
    clock, reset_n : in  std_logic;
    inputs         : in  std_logic_vector(0 to WIDTH - 1);
    outputs        : out std_logic_vector(IDLE'length - 1 downto 0) := IDLE
  );
end entity;

architecture file_io of g2_link is
  constant STEP : time := std.env.resolution_limit;
  type nibble_table is array (0 to 15) of std_logic_vector(3 downto 0);
  constant NIBBLES : nibble_table := (${[...'0123456789ABCDEF'].map((digit) => `x"${digit}"`).join(', ')});
  type character_table is array (std_ulogic) of character;
  constant CHARACTERS : character_table := "xx01zx01x";

  -- VHDL-2008 has no function that reads the environment.
  impure function pipe_folder return string is
    type bytes is file of character;
    file environment : bytes;
    constant PREFIX : string := "${PIPES_VARIABLE}=";
    variable status : file_open_status;
    variable byte : character;
    variable recent : string(PREFIX'range);
    variable folder : line := new string'("");
  begin
    file_open(status, environment, "/proc/self/environ", read_mode);
    while status = open_ok and not endfile(environment) loop
      read(environment, byte);
      exit when recent = PREFIX and byte = NUL;
      if recent = PREFIX then
        write(folder, byte);
      else
        recent := recent(2 to recent'right) & byte;
      end if;
    end loop;
    return folder.all;
  end function;
begin
  process
    file requests, replies : text;
    constant FOLDER : string := pipe_folder;
    variable status : file_open_status := name_error;
    variable text_line : line;
    variable number : string(1 to 2);
    variable bits : string(1 to inputs'length + ${RESET_COUNT_BITS});
    variable reply : string(1 to outputs'length / 4);
    variable flags : std_logic_vector(3 downto 0);
    variable latest, earlier : std_logic_vector(inputs'range);
    variable resets, earlier_resets : unsigned(${RESET_COUNT_BITS - 1} downto 0) := (others => '0');
    variable changed_at : time := 0 ns;

    impure function digit(place : positive) return std_logic_vector is
      constant CODE : natural := character'pos(text_line(place));
    begin
      return NIBBLES(CODE mod 16 + 9 * (CODE / 64));
    end function;

    procedure exchange is
    begin
      writeline(requests, text_line);
      flush(requests);
      if endfile(replies) then
        std.env.finish;
        wait;
      end if;
      readline(replies, text_line);
    end procedure;
  begin
    if FOLDER /= "" then
      file_open(status, requests, FOLDER & "/${PIPE.requests}", write_mode);
    end if;
    if status = open_ok then
      file_open(status, replies, FOLDER & "/${PIPE.replies}", read_mode);
    end if;
    if status /= open_ok then
      report "g2bus: " & KIND & " " & INSTANCE & " ${WITHOUT_G2BUS}" severity failure;
      wait;
    end if;
    write(text_line, "hello ${hdlVersion()} " & KIND & " 4 vhdl " & time'image(now) & ";" & PARAMETERS & ";" & INSTANCE);
    exchange;
    number := text_line.all;
    deallocate(text_line);
    latest := inputs;
    loop
      wait on clock, reset_n, inputs;
      -- An edge takes the inputs as they stood before its time step, whatever the delta cycle in which it comes.
      if now /= changed_at or now = 0 ns then
        earlier := latest;
        earlier_resets := resets;
        changed_at := now;
      end if;
      latest := inputs;
      if falling_edge(reset_n) then
        resets := resets + 1;
      end if;
      if rising_edge(clock) then
        for index in earlier'range loop
          bits(index + 1) := CHARACTERS(earlier(index));
        end loop;
        bits(inputs'length + 1 to bits'right) := to_string(earlier_resets);
        deallocate(text_line);
        text_line := new string'(number & " " & time'image(now) & " " & bits);
        exchange;
        flags := digit(1);
        for place in 2 to reply'right loop
          next when text_line(place) = reply(place);
          -- After every delta cycle of the edge, so that logic on a copy of the clock has no race with the outputs.
          outputs(4 * (reply'right - place) + 3 downto 4 * (reply'right - place)) <= digit(place) after STEP;
        end loop;
        reply := text_line.all;
        -- Lines for the log may follow, up to an empty one.
        while ${flag(REPLY_FLAG.print)} loop
          readline(replies, text_line);
          exit when text_line'length = 0;
          report text_line.all;
        end loop;
        if ${flag(REPLY_FLAG.finish)} then
          std.env.finish;
          wait;
        end if;
      end if;
    end loop;
  end process;
end architecture;`;
}

function declaration({ name, width, direction }: HdlPort): string {
  const type = width > 1 ? `std_logic_vector(0 to ${width - 1})` : 'std_logic';
  const usual = direction === 'output' ? '' : ` := ${width > 1 ? "(others => 'Z')" : "'Z'"}`;
  return `    ${name.padEnd(16)} : ${direction.replace('put', '').padEnd(5)} ${type}${usual}`;
}

function drive(module: HdlModule, { name, width, source, enable, pulledUp }: HdlPort): string[] {
  if (!source) return [];
  const bits = (pin: PinName): string => {
    const [high, low] = replyBits(module, pin);
    return `outputs(${high === low ? low : `${high} downto ${low}`})`;
  };
  const floating = width > 1 ? "(others => 'Z')" : pulledUp ? "'H'" : "'Z'";
  const floats = enable && `${enable.strap ? `to_x01(${enable.strap}) = '1' and ` : ''}${bits(enable.oe)} = '0'`;
  return [`  ${name} <= ${floats ? `${floating} when ${floats} else ` : ''}${bits(source)};`];
}

function entityText(module: HdlModule): string {
  const { name, parameters, ports, request } = module;
  const generics = parameters.map(
    ({ name, usual, meaning }, index) =>
      `    ${name} : integer := ${usual}${index < parameters.length - 1 ? ';' : ''}  -- ${meaning}`,
  );
  const values = parameters.map(({ name }) => `" " & integer'image(${name})`);
  const sampled = request.map(({ name, width }, index) => {
    const first = widthOf(request.slice(0, index));
    return `inputs(${width > 1 ? `${first} to ${first + width - 1}` : first}) => ${name}`;
  });
  return `-- ${module.summary}
${LIBRARIES}

entity ${name} is
  generic (
${generics.join('\n')}
  );
  port (
${ports.map(declaration).join(';\n')}
  );
end entity;

architecture file_io of ${name} is
  constant IDLE : std_logic_vector(${4 * replyDigits(module) - 1} downto 0) := x"${BigInt(`0b${idleReply(module)}`)
    .toString(16)
    .padStart(replyDigits(module), '0')}";
  constant PARAMETERS : string :=
${wrapList(values, ' &', 4)};
  signal outputs : std_logic_vector(IDLE'range);
begin
  link : entity work.g2_link
    generic map (
      KIND => "${name}", PARAMETERS => PARAMETERS, INSTANCE => ${name}'path_name, WIDTH => ${widthOf(request)}, IDLE => IDLE
    )
    port map (
${wrapList([`clock => ${module.clock}`, `reset_n => ${module.reset}`, ...sampled, 'outputs => outputs'], ',', 6)}
    );
${['', ...ports.flatMap((port) => drive(module, port))].join('\n')}
end architecture;`;
}

/** The three entities in VHDL-2008. */
export function vhdlEntities(): string {
  const heading = fileHeading().map((line) => `-- ${line}`);
  return `${[heading.join('\n'), link(), ...MODULES.map(entityText)].join('\n\n')}\n`;
}
