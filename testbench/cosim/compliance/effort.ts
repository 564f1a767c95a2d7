/** The suite's work is `effort` times the default. The bound keeps its lists of lines and pauses within memory. */
export const MOST_EFFORT = 1000;
