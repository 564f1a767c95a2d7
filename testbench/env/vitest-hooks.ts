// Vitest kills its workers, so nothing can fail at their exit. The library must not import vitest, which is optional,
// and so reaches it through the globals that vitest 4.1 and 5 set in a worker.

/** A test, a suite or a file. */
export interface VitestTask {
  readonly type: string;
  readonly name: string;
  readonly fullName: string;
  readonly concurrent?: boolean;
  readonly file: VitestTask;
  readonly result?: unknown;
  readonly context?: { onTestFinished?(hook: () => void): void };
}

interface VitestGlobals {
  readonly __vitest_worker__?: {
    readonly current?: VitestTask;
    readonly config: { readonly sequence: { readonly hooks: string } };
  };
  readonly __vitest_index__?: {
    beforeAll(hook: () => void): void;
    readonly TestRunner?: { getSuiteHooks(file: VitestTask): { afterAll: (() => void)[] } };
  };
}

const globals = globalThis as VitestGlobals;

export function currentVitestTask(): VitestTask | undefined {
  return globals.__vitest_worker__?.current;
}

export function atEndOfTest(test: VitestTask, hook: () => void): void {
  try {
    test.context?.onTestFinished?.(hook);
  } catch {
    // Vitest refuses while the test's last hooks run. The end of the file is then soon enough.
  }
}

/** After the user's own `afterAll`, which may still finish a bench. */
export function atEndOfFile(file: VitestTask, hook: () => void): void {
  const { __vitest_index__: vitest, __vitest_worker__: worker } = globals;
  const attach = (): void => {
    const hooks = vitest?.TestRunner?.getSuiteHooks(file).afterAll;
    if (worker?.config.sequence.hooks === 'stack') hooks?.unshift(hook);
    else hooks?.push(hook);
  };
  // A file has no hooks until it has been collected.
  if (file.result) attach();
  else vitest?.beforeAll(attach);
}
