-- A 60x slave with 2**ADDRESS_BITS bytes of RAM, on the 64-bit bus of a packaged processor (G2 manual 9.3 and 9.4).
--
-- It accepts a second address while the first moves its data, and holds AACK off beyond that. It follows DBB, so it
-- works under any arbiter that keeps data tenures in address order. Whatever is not its RAM gets TEA.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity g2_ram is
  generic (
    BASE         : std_logic_vector(0 to 31) := x"0000_0000";
    ADDRESS_BITS : positive range 6 to 24    := 16;
    WAIT_STATES  : natural                   := 0  -- Before the first beat.
  );
  port (
    sysclk   : in    std_logic;
    hreset_n : in    std_logic;
    ts_n     : in    std_logic;
    a        : in    std_logic_vector(0 to 31);
    tt       : in    std_logic_vector(0 to 4);
    tsiz     : in    std_logic_vector(0 to 2);
    tbst_n   : in    std_logic;
    aack_n   : out   std_logic := '1';
    artry_n  : in    std_logic;
    dbb_n    : in    std_logic;
    dh       : inout std_logic_vector(0 to 31);
    dl       : inout std_logic_vector(0 to 31);
    dp       : inout std_logic_vector(0 to 7);
    ta_n     : out   std_logic := '1';
    tea_n    : out   std_logic := '1'
  );
end entity;

architecture rtl of g2_ram is
  subtype double_word is std_logic_vector(0 to 63);
  subtype lane_mask is std_logic_vector(0 to 7);  -- Lane 0 is the most significant byte.
  subtype row_number is unsigned(ADDRESS_BITS - 4 downto 0);

  type request is record
    mapped, read, burst : boolean;
    row                 : row_number;
    lanes               : lane_mask;
  end record;
  type request_queue is array (0 to 1) of request;
  type ram_rows is array (0 to 2 ** row_number'length - 1) of double_word;
  type data_state is (IDLE, TRANSFER, DONE);

  -- A pull-up shows as 'H', which is not equal to '1'.
  function asserted(pin : std_logic) return boolean is
  begin
    return to_x01(pin) = '0';
  end function;

  function lanes_of(offset, size : unsigned(2 downto 0)) return lane_mask is
    constant ALL_LANES : unsigned(0 to 7) := x"FF";
  begin
    if size = 0 then
      return lane_mask(ALL_LANES);
    end if;
    return lane_mask(shift_right(not shift_right(ALL_LANES, to_integer(size)), to_integer(offset)));
  end function;

  signal queue      : request_queue;
  signal put, get   : unsigned(1 downto 0) := "00";
  signal state      : data_state           := IDLE;
  signal row        : row_number;  -- Of the beat whose TA is on the bus.
  signal read_data  : double_word;
  signal parity     : lane_mask;
  signal drive_data : boolean              := false;
begin

  address_tenure : process (sysclk)
    variable latest                   : request;
    variable has_data                 : boolean;
    variable external_control         : boolean;
    variable unanswered, retry_window : boolean := false;
  begin
    if rising_edge(sysclk) then
      -- ARTRY counts in the cycle after AACK.
      if retry_window and has_data and not asserted(artry_n) then
        queue(to_integer(put(0 downto 0))) <= latest;
        put                                <= put + 1;
      end if;
      retry_window := asserted(aack_n);

      if asserted(ts_n) then
        external_control := tt = "10100" or tt = "11100";
        has_data         := tt(3) = '1' or external_control;
        latest.mapped    := a(0 to 31 - ADDRESS_BITS) = BASE(0 to 31 - ADDRESS_BITS) and not external_control;
        latest.read      := tt(1) = '1';
        latest.burst     := asserted(tbst_n);
        latest.row       := unsigned(a(32 - ADDRESS_BITS to 28));
        latest.lanes     := x"FF" when latest.burst else lanes_of(unsigned(a(29 to 31)), unsigned(tsiz));
        unanswered       := true;
      end if;

      aack_n <= '1';
      if unanswered and put - get /= 2 then
        aack_n     <= '0';
        unanswered := false;
      end if;

      if asserted(hreset_n) then
        aack_n       <= '1';
        put          <= "00";
        unanswered   := false;
        retry_window := false;
      end if;
    end if;
  end process;

  data_tenure : process (sysclk)
    variable ram        : ram_rows := (others => (others => '0'));
    variable current    : request;
    variable write_data : double_word;
    variable beats      : natural range 0 to 4;
    variable waits      : natural range 0 to WAIT_STATES;
  begin
    if rising_edge(sysclk) then
      if asserted(ta_n) and not current.read then
        write_data := dh & dl;
        for lane in lane_mask'range loop
          if current.lanes(lane) = '1' then
            ram(to_integer(row))(8 * lane to 8 * lane + 7) := write_data(8 * lane to 8 * lane + 7);
          end if;
        end loop;
      end if;

      ta_n       <= '1';
      tea_n      <= '1';
      drive_data <= false;
      case state is
        when IDLE =>
          if put /= get and asserted(dbb_n) then
            current := queue(to_integer(get(0 downto 0)));
            beats   := 4 when current.burst else 1;
            waits   := WAIT_STATES;
            tea_n   <= '1' when current.mapped else '0';
            state   <= TRANSFER when current.mapped else DONE;
          end if;
        when TRANSFER =>
          if waits > 0 then
            waits := waits - 1;
          else
            ta_n       <= '0';
            row        <= current.row;
            read_data  <= ram(to_integer(current.row));
            drive_data <= current.read;
            -- A burst starts at the addressed double word and wraps within its 32-byte line.
            current.row(1 downto 0) := current.row(1 downto 0) + 1;
            beats                   := beats - 1;
            state                   <= DONE when beats = 0 else TRANSFER;
          end if;
        when DONE =>  -- The last TA, or TEA, is on the bus.
          get   <= get + 1;
          state <= IDLE;
      end case;

      if asserted(hreset_n) then
        ta_n       <= '1';
        tea_n      <= '1';
        drive_data <= false;
        get        <= "00";
        state      <= IDLE;
      end if;
    end if;
  end process;

  odd_parity : for lane in lane_mask'range generate
    parity(lane) <= xnor read_data(8 * lane to 8 * lane + 7);
  end generate;

  dh <= read_data(0 to 31) when drive_data else (others => 'Z');
  dl <= read_data(32 to 63) when drive_data else (others => 'Z');
  dp <= parity when drive_data else (others => 'Z');

end architecture;
