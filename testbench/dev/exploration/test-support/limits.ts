const ANY = Number.POSITIVE_INFINITY;
export const PROMPT = { delay: 0, retries: ANY, voids: ANY, idleGrants: false };
export const SLOW = { ...PROMPT, delay: ANY };
