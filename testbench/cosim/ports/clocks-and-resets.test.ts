import { expect, it } from 'vitest';
import { ports } from '../test-support/ports.js';
import { clockLike, furtherResets } from './clocks-and-resets.js';

const inputs = (names: string) => ports(names.replace(/(^| )/g, '$1<'));

it.each([
  [
    'm_axi_aresetn s_aresetn rst_ni presetn preset_n hresetn rst_n_ddr reset_mem_n nrst_sys por_n ddrRstN aresetn_0 rst2_n',
    true,
  ],
  ['wb_rst_i rst_wb areset i_reset sys_rst rst2 ui_clk_sync_rst por phy_reset', false],
])('takes %s for resets', (names, activeLow) => {
  expect(furtherResets(inputs(names))).toEqual(names.split(' ').map((name) => ({ name, activeLow })));
});

it('leaves alone the resets that hard reset does not mean, and names that only mention one', () => {
  const others = 'sreset_n core_sreset s_reset_n srst trst_n jtag_rst_n tap_reset soft_rst sw_reset wdt_rst ndmreset';
  const mentions = 'burst first preset reset_req rst_done reset_en rst_sel port';
  expect(furtherResets([...inputs(`${others} ${mentions}`), ...ports('<reset_vector[0:31] >phy_rst_n')])).toEqual([]);
});

it('knows a clock from a signal about a clock', () => {
  const clocks = 'wb_clk_i aclk m_axi_aclk pclk clk2x clk_ddr clk100 clk_div2 refClock sys_clk_p osc';
  const others = 'clk_en clken clk_sel clk_locked clock_stop clk_div block tck core_lssd_tstclk scan_clk clk_rst_n';
  const found = clockLike([...inputs(`${clocks} ${others}`), ...ports('>sdram_clk <clk_cfg[0:3]')]);
  expect(found).toEqual(clocks.split(' '));
});
