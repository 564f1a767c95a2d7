// One boot, from an empty bench to init's verdict.
import { Uart16550 } from '../../agents/devices/uart16550.js';
import { type Firmware, loadFirmware } from '../../stimulus/firmware/firmware.js';
import { FirmwareError } from '../../stimulus/firmware/firmware-error.js';
import { type Board, ENTRY_REGISTERS, UART } from './board.js';
import { consoleProblems, PASSED, STARTED, showsTrouble } from './console-verdict.js';
import { DmaTraffic } from './dma-traffic.js';
import type { System } from './systems.js';

/** Several times the longest silence of a good boot. */
const CYCLES_FOR_A_LINE = 50_000_000;
/** Enough for the registers and the call trace that follow the first line of an oops. */
const CYCLES_AFTER_TROUBLE = 1_000_000;

export interface BootOptions {
  readonly seed?: number | undefined;
  readonly onOutput?: ((text: string) => void) | undefined;
}

/** Counted from the moment that the bench is ready, so with the loading of the images. */
export interface Effort {
  readonly instructions: number;
  readonly clocks: number;
  readonly seconds: number;
}

export interface BootResult {
  /** Empty if the boot passed. */
  readonly problems: readonly string[];
  readonly notes: readonly string[];
  readonly console: string;
  readonly toInit: Effort | undefined;
  readonly total: Effort;
}

async function readConsole(firmware: Firmware, onStarted: () => void): Promise<void> {
  for (;;) {
    const line = (await firmware.runUntil('\n', { maxCycles: CYCLES_FOR_A_LINE })).trim();
    if (line === STARTED) onStarted();
    if (line === PASSED) return;
    if (showsTrouble(line)) return firmware.run.bench.cycles(CYCLES_AFTER_TROUBLE);
  }
}

export async function bootLinux(
  board: Board,
  system: System,
  { seed, onOutput }: BootOptions = {},
): Promise<BootResult> {
  const { variant, dmaTraffic = false } = system;
  const uart = new Uart16550({ base: UART, onOutput });
  const bench = await system.bench({ seed, core: { variant }, devices: [uart], history: 0 });
  const start = performance.now();
  const effort = (): Effort => ({
    instructions: bench.core.processor.instructions,
    clocks: bench.cycle,
    seconds: (performance.now() - start) / 1000,
  });
  const problems: string[] = [];
  const notes: string[] = [];
  let toInit: Effort | undefined;
  let dma: DmaTraffic | undefined;
  try {
    const firmware = await loadFirmware(bench, [board.vmlinux, ...board.raw], { registers: ENTRY_REGISTERS });
    firmware.run.stopAtBusErrors();
    if (dmaTraffic) dma = new DmaTraffic(bench);
    await readConsole(firmware, () => {
      toInit = effort();
    });
  } catch (error) {
    if (!(error instanceof FirmwareError)) throw error;
    problems.push(error.message);
  }
  const dmaError = await dma?.stop();
  const { violations } = await bench.end();
  const { checkedLoads, incoherentLines } = bench.env.coherence;
  problems.push(...consoleProblems(uart.output, variant, dmaTraffic));
  // A warning fails the boot too: these systems are known to be legal.
  problems.push(...violations.map(({ rule, cycle, message }) => `${rule} in cycle ${cycle}: ${message}`));
  if (incoherentLines > 0)
    problems.push(`Loads from ${incoherentLines} lines went unchecked, after an access that could not be snooped.`);
  if (dmaError) problems.push(`The DMA master stopped: ${dmaError.message}`);
  if (dma?.pushes === 0) problems.push('The DMA master never made the core push a line.');
  notes.push(`${checkedLoads.toLocaleString('en')} loads and fetches were compared with the latest store.`);
  if (dma)
    notes.push(
      `${dma.transactions.toLocaleString('en')} DMA transactions made the core push ${dma.pushes.toLocaleString('en')} lines.`,
    );
  notes.push(...(bench.findings('linux').notes ?? []));
  return { problems, notes, console: uart.output, toInit, total: effort() };
}
