/** Something that promises wait on. */
export interface Waiter {
  /** Grows with every operation that completes, so that a long queue is not taken for a hang. */
  readonly completed: number;
}

export type Executor<Result> = (resolve: (result: Result) => void, reject: (error: Error) => void) => void;

/** Makes the promises that a master hands out. A bench's scheduler runs the clock while any is pending. */
export interface Scheduler {
  /** `waiter` is given when its progress is progress towards this wait. */
  wait<Result>(what: () => string, executor: Executor<Result>, waiter?: Waiter): Promise<Result>;
}
