-- A testbench for g2_ram: a clock, a reset, and one g2_cpu on the shared wires. g2_cpu comes from
-- `g2bus hdl --lang vhdl`. It pulls its control lines up, and ends the simulation when its stimulus ends.
library ieee;
use ieee.std_logic_1164.all;

entity g2_ram_tb is
end entity;

architecture simulation of g2_ram_tb is
  signal sysclk, hreset_n : std_logic := '0';
  signal ts_n, tbst_n, aack_n, artry_n, dbb_n, ta_n, tea_n : std_logic;
  signal a, dh, dl : std_logic_vector(0 to 31);
  signal tt : std_logic_vector(0 to 4);
  signal tsiz : std_logic_vector(0 to 2);
  signal dp : std_logic_vector(0 to 7);
begin
  sysclk <= not sysclk after 5 ns;
  hreset_n <= '1' after 3 us;

  -- The only master has both buses granted for good.
  cpu : entity work.g2_cpu
    port map (
      sysclk => sysclk, hreset_n => hreset_n, bg_n => '0', dbg_n => '0',
      ts_n => ts_n, a => a, tt => tt, tsiz => tsiz, tbst_n => tbst_n, aack_n => aack_n, artry_n => artry_n,
      dbb_n => dbb_n, dh => dh, dl => dl, dp => dp, ta_n => ta_n, tea_n => tea_n
    );

  ram : entity work.g2_ram
    port map (
      sysclk => sysclk, hreset_n => hreset_n,
      ts_n => ts_n, a => a, tt => tt, tsiz => tsiz, tbst_n => tbst_n, aack_n => aack_n, artry_n => artry_n,
      dbb_n => dbb_n, dh => dh, dl => dl, dp => dp, ta_n => ta_n, tea_n => tea_n
    );
end architecture;
