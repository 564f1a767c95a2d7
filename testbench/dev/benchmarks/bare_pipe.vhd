-- The ceiling of `g2bus attach`: 128 bits each way in every clock, and no design.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity bare_pipe is
end entity;

architecture simulation of bare_pipe is
begin
  process
    file requests : text open write_mode is "/dev/fd/3";
    file replies : text open read_mode is "/dev/fd/4";
    variable text_line : line;
    variable value : std_logic_vector(127 downto 0) := (others => '0');
  begin
    wait for 10 ns;
    deallocate(text_line);
    hwrite(text_line, value);
    writeline(requests, text_line);
    flush(requests);
    if endfile(replies) then
      std.env.finish;
    end if;
    readline(replies, text_line);
    hread(text_line, value);
  end process;
end architecture;
