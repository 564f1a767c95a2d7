/** In the package, the folder that holds all of our code. */
const OWN_FOLDER = import.meta.url.replace(/^file:\/*|[^/]*$/g, '');
/** With source maps on, a stack names the files from which the bundle was made. */
const OWN_SOURCES = ['model/', 'testbench/', 'waves/'].map((name) => OWN_FOLDER.replace(/dist\/bundle\/$/, name));
const NOT_THE_USERS = ['node:', ...[OWN_FOLDER, ...OWN_SOURCES].flatMap((place) => [place, decodeURIComponent(place)])];

/** A stack that was captured earlier. It is only turned into text if it is needed. */
export interface CallSite {
  readonly stack?: string;
}

/** The calls that led to `callee`. */
export function callSite(callee: (...args: never[]) => unknown): CallSite {
  const site = {};
  Error.captureStackTrace(site, callee);
  return site;
}

/** The lines of a stack, each after a line break, without those of Node and of g2bus. */
export function framesOf(site: CallSite | undefined, most: number = Number.POSITIVE_INFINITY): string {
  const frames = site?.stack?.match(/\n +at .*/g) ?? [];
  return frames
    .filter((frame) => !NOT_THE_USERS.some((place) => frame.includes(place)))
    .slice(0, most)
    .join('');
}

export function withStackOf(site: CallSite | undefined, error: Error): Error {
  error.stack = `${error.name}: ${error.message}${framesOf(site)}`;
  return error;
}

/**
 * Resolve a promise with this to reject it with an error whose stack shows who awaits it. V8 finds those lines by
 * following the chain of promises, so an operation that succeeds pays nothing for them.
 */
export function failureAtAwait(error: Error): Promise<never> {
  const fail = (): never => {
    Error.captureStackTrace(error, fail);
    throw error;
  };
  // The promise that adopts this one needs a microtask to join the chain.
  return Promise.resolve().then().then(fail);
}
