/**
 * What a debugger hears of one core. It stops the whole simulation by not returning, so a stop takes no simulated time.
 * During a call it may change registers, memory and the PC. A result of true means that the instruction must wait, and
 * be tried again at the next bus clock.
 */
export interface DebugHooks {
  /** The instruction at the PC has been fetched, and has done nothing yet. */
  starting(): boolean;
  /** It is about to load or store at an effective address, which has been translated. */
  accessing(address: number, size: number, stores: boolean): boolean;
  /** It has completed, and the PC is that of the next. */
  completed(): void;
}
