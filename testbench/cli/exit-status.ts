export const EXIT = {
  ok: 0,
  /** Protocol or data errors. */
  failed: 1,
  /** The input or the call is unusable. */
  unusable: 2,
  /** A fault in g2bus itself, which no script may mistake for a verdict. */
  internal: 3,
  /** The reader of a listing went away before there was a verdict. A shell gives the same for SIGPIPE. */
  pipeClosed: 141,
} as const;
