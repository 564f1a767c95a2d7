// The fixed VHDL of the harness. It keeps to what VHDL-93 and VHDL-2008 share, since a design may need either. Its names
// begin with g2bus_, so that none meets a name of the design's.
import { REPLY_FD } from './piped-simulation.js';
import type { Harness } from './simulator.js';

export const LOGIC_CONTEXT = 'library ieee; use ieee.std_logic_1164.all;';
/** VHDL-93 can end a simulation only with a failure. */
export const END_REPORT = 'g2bus has ended the simulation';

const VECTOR = 'std_ulogic_vector';
const NORMAL = `alias bits : ${VECTOR}(value'length - 1 downto 0) is value;`;
const RESULT = `variable result : ${VECTOR}(value'length - 1 downto 0) := value;`;

const FUNCTIONS: readonly (readonly [signature: string, body: string])[] = [
  [`g2bus_one(value : std_ulogic) return ${VECTOR}`, 'begin return (0 => value);'],
  [`g2bus_one(value : bit) return ${VECTOR}`, 'begin return (0 => to_stdulogic(value));'],
  [`g2bus_one(value : boolean) return ${VECTOR}`, `begin if value then return "1"; end if; return "0";`],
  [
    `g2bus_slice(value : ${VECTOR}; low, width : natural) return ${VECTOR}`,
    `${NORMAL} begin return bits(low + width - 1 downto low);`,
  ],
  [
    `g2bus_reverse(value : ${VECTOR}) return ${VECTOR}`,
    `${NORMAL} ${RESULT} begin for n in bits'range loop result(bits'left - n) := bits(n); end loop; return result;`,
  ],
  [
    `g2bus_pull(value : ${VECTOR}; level : std_ulogic) return ${VECTOR}`,
    `${RESULT} begin for n in result'range loop if result(n) = 'Z' then result(n) := level; end if; end loop; return result;`,
  ],
  [
    `g2bus_choose(enable, value, otherwise : ${VECTOR}) return ${VECTOR}`,
    `${RESULT} begin
    case to_x01(enable(enable'left)) is
      when '1' => return value;
      when '0' => return otherwise;
      when others => if value /= otherwise then result := (others => 'X'); end if; return result;
    end case;`,
  ],
  [`g2bus_strengthen(drivers : ${VECTOR}) return std_ulogic`, 'begin return to_x01z(resolved(drivers));'],
  [
    `g2bus_bits(value : integer; width : natural) return ${VECTOR}`,
    `variable result : ${VECTOR}(width - 1 downto 0); variable rest : integer := value; begin
    for n in 0 to width - 1 loop
      result(n) := to_stdulogic(bit'val(rest mod 2));
      rest := (rest - rest mod 2) / 2;
    end loop;
    return result;`,
  ],
  [
    `g2bus_integer(value : ${VECTOR}) return integer`,
    `${NORMAL} variable result : integer := 0; begin
    for n in bits'range loop
      result := 2 * result + bit'pos(to_bit(bits(n)));
      if n = 31 then result := -result; end if;
    end loop;
    return result;`,
  ],
  [
    `g2bus_literal(name : string; number, digits : ${VECTOR}; width : natural) return ${VECTOR}`,
    `variable result : ${VECTOR}(width - 1 downto 0) := (others => '0'); begin
    if digits'length = width then return digits; end if;
    assert number'length <= width report "it does not fit in " & integer'image(width) & " bits -- generic " & name severity failure;
    result(number'length - 1 downto 0) := number;
    return result;`,
  ],
  [
    `g2bus_image(value : ${VECTOR}) return string`,
    `${NORMAL} variable result : string(1 to value'length); begin
    for n in bits'range loop result(result'right - n) := std_ulogic'image(to_x01(bits(n)))(2); end loop;
    return result;`,
  ],
];

export const FUNCTIONS_PACKAGE: string = `${LOGIC_CONTEXT}
package g2bus_functions is
${FUNCTIONS.map(([signature]) => `  function ${signature};`).join('\n')}
  -- A pin shows a pull-up as a plain 1.
  subtype g2bus_pin is g2bus_strengthen std_ulogic;
end;
package body g2bus_functions is
${FUNCTIONS.map(([signature, body]) => `  function ${signature} is ${body}\n  end;`).join('\n')}
end;
`;

function clockGenerators({ furtherClocks }: Harness): string[] {
  return furtherClocks.map(({ periodPs }, n) => {
    const high = Math.floor(periodPs / 2);
    const half = (level: number, ps: number): string => `clocks(${n + 1}) <= '${level}'; wait for ${ps}.0 ps;`;
    return `  process begin wait for PERIOD; loop ${half(1, high)} ${half(0, periodPs - high)} end loop; end process;`;
  });
}

/**
 * The exchange, with the records and the timing of the one for Icarus. The first request is read at elaboration, so that
 * the design never sees 'U' on an input. Only words that have changed are converted.
 */
export function linkText(harness: Harness): string {
  return `${LOGIC_CONTEXT}
package g2bus_exchange is
  subtype g2bus_word is ${VECTOR}(31 downto 0);
  type g2bus_words is array (0 to ${harness.words - 1}) of g2bus_word;
  subtype g2bus_clock_levels is ${VECTOR}(0 to ${harness.furtherClocks.length});
  constant g2bus_first_clocks : g2bus_clock_levels := (others => '0');
  constant g2bus_first_in : g2bus_words;
  procedure g2bus_receive(signal inputs : out g2bus_words; levels, unknowns : inout integer; word : natural);
  impure function g2bus_ended return boolean;
end;
package body g2bus_exchange is
  type integers is file of integer;
  file requests : integers open read_mode is "STD_INPUT";

  function decode(levels, unknowns : integer) return g2bus_word is
    constant STATES : ${VECTOR}(0 to 3) := "01ZX";
    variable level : integer := levels;
    variable unknown : integer := unknowns;
    variable word : g2bus_word := (others => 'Z');
  begin
    if level = 0 and unknown = -1 then return word; end if;
    for n in 0 to 31 loop
      word(n) := STATES(level mod 2 + 2 * (unknown mod 2));
      level := (level - level mod 2) / 2;
      unknown := (unknown - unknown mod 2) / 2;
    end loop;
    return word;
  end;

  impure function g2bus_ended return boolean is begin return endfile(requests); end;

  impure function first_request return g2bus_words is
    variable level, unknown : integer;
    variable words : g2bus_words;
  begin
    if g2bus_ended then report "${END_REPORT}" severity failure; end if;
    for n in words'range loop
      read(requests, level);
      read(requests, unknown);
      words(n) := decode(level, unknown);
    end loop;
    return words;
  end;
  constant g2bus_first_in : g2bus_words := first_request;

  procedure g2bus_receive(signal inputs : out g2bus_words; levels, unknowns : inout integer; word : natural) is
    variable level, unknown : integer;
  begin
    read(requests, level);
    read(requests, unknown);
    if level /= levels or unknown /= unknowns or now < ${2 * harness.periodNs} ns then
      -- The delay puts it after any edge of another clock at this instant.
      inputs(word) <= decode(level, unknown) after 1 ps;
      levels := level;
      unknowns := unknown;
    end if;
  end;
end;

${LOGIC_CONTEXT} use std.textio.all; use work.g2bus_exchange.all;
entity g2bus_link is
  port (
    clocks : out g2bus_clock_levels := g2bus_first_clocks;
    inputs : out g2bus_words := g2bus_first_in;
    outputs : in g2bus_words
  );
end;
architecture pipes of g2bus_link is
  constant PERIOD : time := ${harness.periodNs} ns;
begin
${clockGenerators(harness).join('\n')}
  process
    type weights is array (std_ulogic) of natural;
    constant LEVEL : weights := ('0' | 'L' | 'Z' => 0, others => 1);
    constant UNKNOWN : weights := ('0' | '1' | 'L' | 'H' => 0, others => 1);
    type numbers is array (g2bus_words'range) of integer;
    -- A string goes out in one write, whatever its bytes.
    file replies : text open write_mode is "/dev/fd/${REPLY_FD}";
    variable reply : string(1 to 8 * g2bus_words'length) := (others => NUL);
    variable sent : g2bus_words := (others => (others => '0'));
    variable levels, unknowns : numbers;
    variable level_byte, unknown_byte : natural;
  begin
    wait for PERIOD / 10;
    loop
      wait for PERIOD * 4 / 10;
      clocks(0) <= '0';
      wait for PERIOD / 2;
      for word in sent'range loop
        if outputs(word) /= sent(word) then
          sent(word) := outputs(word);
          for byte in 0 to 3 loop
            level_byte := 0;
            unknown_byte := 0;
            for n in 8 * byte + 7 downto 8 * byte loop
              level_byte := 2 * level_byte + LEVEL(sent(word)(n));
              unknown_byte := 2 * unknown_byte + UNKNOWN(sent(word)(n));
            end loop;
            reply(8 * word + byte + 1) := character'val(level_byte);
            reply(8 * word + byte + 5) := character'val(unknown_byte);
          end loop;
        end if;
      end loop;
      write(replies, reply);
      clocks(0) <= '1';
      wait for PERIOD / 10;
      exit when g2bus_ended;
      for word in sent'range loop
        g2bus_receive(inputs, levels(word), unknowns(word), word);
      end loop;
    end loop;
    report "${END_REPORT}" severity failure;
    wait;
  end process;
end;
`;
}
