/** What a test has left behind that its author should know of. */
export interface Oversights {
  readonly failures: readonly Error[];
  readonly warnings: readonly string[];
}

/** A bench or a bare core, which is asked for oversights when its test or the process ends. */
export interface Checked {
  /** Whether `check` might find something now. */
  readonly outstanding: boolean;
  /** Tells of each oversight once. */
  check(): Oversights;
}

/** The test runner, or the process, that the library runs in. */
export interface TestHost {
  /** Checks the subject when the current test ends. */
  watch(subject: Checked): void;
  /** Makes sure that it is checked at last, without tying it to the current test. */
  keep(subject: Checked): void;
  release(subject: Checked): void;
  warn(text: string): void;
}

/** The library's entry points set the host. The command sets none, since it reports on its benches itself. */
export const endOfTest: { host: TestHost | undefined } = { host: undefined };
