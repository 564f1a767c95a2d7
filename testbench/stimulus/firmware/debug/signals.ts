import { constants } from 'node:os';
import { Script } from 'node:vm';

const KEY = Symbol.for('g2bus.blockingWork');
const script = new Script(`globalThis[Symbol.for(${JSON.stringify(KEY.description)})]()`);

/**
 * Runs work that blocks the thread for as long as a person likes. Listeners for signals would not run meanwhile, so
 * Ctrl-C breaks into the work, and the other signals end the process as if it had no listeners.
 */
export function blockInterruptibly(work: () => void): void {
  const listeners = (['SIGTERM', 'SIGHUP'] as const).map((signal) => [signal, process.listeners(signal)] as const);
  for (const [signal] of listeners) process.removeAllListeners(signal);
  Reflect.set(globalThis, KEY, work);
  try {
    script.runInThisContext({ breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
    process.exit(128 + constants.signals.SIGINT);
  } finally {
    Reflect.deleteProperty(globalThis, KEY);
    for (const [signal, removed] of listeners) for (const listener of removed) process.on(signal, listener);
  }
}
