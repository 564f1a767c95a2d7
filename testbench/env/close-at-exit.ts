interface Closable {
  shutDown(): unknown;
}

const unclosed = new Set<Closable>();

function closeAll(): void {
  for (const bench of unclosed) {
    try {
      bench.shutDown();
    } catch {
      // The process is ending for another reason, and the other benches must still be closed.
    }
  }
}

/** For a bench that holds a file or a user's part, in case the process ends first. */
export function closeAtExit(bench: Closable): void {
  if (!process.listeners('exit').includes(closeAll)) process.on('exit', closeAll);
  unclosed.add(bench);
}

export function noteClosed(bench: Closable): void {
  unclosed.delete(bench);
}
