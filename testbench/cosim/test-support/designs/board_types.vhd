library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package board_types is
  constant ADDRESS_WIDTH : natural := 2 ** 5;
  subtype address_t is unsigned(ADDRESS_WIDTH - 1 downto 0);
  type pace_t is (slow, fast);
  type attributes_t is record
    tt     : std_logic_vector(4 downto 0);
    tsiz   : bit_vector(0 to 2);
    tbst_n : std_logic;
  end record;
end package;
