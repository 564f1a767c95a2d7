-- The VHDL example in another house style: upper case, descending ranges, widths from a package and from generics,
-- records, a split data bus, an active-high reset, and a library of its own. entity Decoy is port (x : in bit);
LIBRARY IEEE, Board_Lib;
USE IEEE.STD_LOGIC_1164.ALL;
USE IEEE.NUMERIC_STD.ALL;
USE Board_Lib.Board_Types.ALL;

ENTITY Board IS
  GENERIC (
    DATA_WIDTH : POSITIVE;  -- no default; (really
    BASE       : Address_T := (OTHERS => '0');
    GREETING   : STRING    := "a;b)";
    PACE       : Pace_T    := SLOW;
    CHATTY     : BOOLEAN   := FALSE;
    DELAY      : TIME      := 1 NS;
    GAIN       : REAL      := 1.0;
    MARK       : STD_LOGIC := '0');
  PORT (
    SIGNAL CLK, RST : IN STD_ULOGIC;
    Aux_Clk    : IN BIT := '0';
    TS_N       : INOUT STD_ULOGIC := 'Z';
    A          : Address_T;
    Req        : IN Attributes_T;
    ARTRY_N    : IN BIT;
    DBB_N      : IN STD_LOGIC;
    D_IN       : IN STD_LOGIC_VECTOR(DATA_WIDTH - 1 DOWNTO 0);
    D_OUT      : OUT STD_ULOGIC_VECTOR(DATA_WIDTH - 1 DOWNTO 0);
    D_OE       : OUT BOOLEAN;
    AACK_N     : BUFFER STD_LOGIC;
    TA_N,
    TEA_N      : OUT STD_LOGIC;
    Enable     : IN STD_LOGIC := '1';
    Step       : IN INTEGER RANGE 1 TO 5;
    Ticks      : OUT NATURAL;
    Levels     : OUT STD_LOGIC_VECTOR(1 TO 9);
    Pace_Now   : OUT Pace_T;
    Nothing    : IN STD_LOGIC_VECTOR(-1 DOWNTO 0));
END ENTITY Board;

ARCHITECTURE Rtl OF Board IS
  SIGNAL D : STD_LOGIC_VECTOR(63 DOWNTO 0);
  SIGNAL Dp : STD_LOGIC_VECTOR(7 DOWNTO 0);
  SIGNAL Ts, Ta, Tea : STD_LOGIC;
  SIGNAL Reading : BOOLEAN;
BEGIN
  Ram : ENTITY WORK.g2_ram
    GENERIC MAP (BASE => STD_LOGIC_VECTOR(BASE), ADDRESS_BITS => 12)
    PORT MAP (
      sysclk => CLK, hreset_n => NOT RST, ts_n => Ts, a => STD_LOGIC_VECTOR(A), tt => Req.TT,
      tsiz => TO_STDLOGICVECTOR(Req.TSIZ), tbst_n => Req.TBST_N, aack_n => AACK_N, artry_n => TO_STDULOGIC(ARTRY_N),
      dbb_n => DBB_N, dh => D(63 DOWNTO 32), dl => D(31 DOWNTO 0), dp => Dp, ta_n => Ta, tea_n => Tea);

  Reading <= Dp(0) /= 'Z';
  Ts     <= '1' WHEN TS_N = '1' OR Enable = '0' ELSE '0';
  D      <= (OTHERS => 'Z') WHEN Reading ELSE D_IN;
  D_OUT  <= D;
  D_OE   <= Reading;
  TA_N   <= 'L' AFTER DELAY WHEN Ta = '0' ELSE 'H' AFTER DELAY;
  TEA_N  <= '0' WHEN Tea = '0' ELSE 'Z';
  Levels <= "UX01ZWLH-";

  PROCESS (Aux_Clk) BEGIN
    IF Aux_Clk'EVENT AND Aux_Clk = '1' THEN Ticks <= Ticks + Step; END IF;
  END PROCESS;

  ASSERT NOT CHATTY
    REPORT GREETING & " " & Pace_T'IMAGE(PACE) & " " & TO_STRING(DELAY, NS) & " " & TO_STRING(GAIN, 1) & " " & TO_STRING(MARK)
    SEVERITY NOTE;
  ASSERT NOT IS_X(DBB_N) REPORT "an input is unknown" SEVERITY ERROR;
END;
