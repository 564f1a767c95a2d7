import type { ScanOptions } from '../../waves/capture/capture.js';

/** For a look at the start of a trace. Traffic may begin gigabytes in, so it lets the event loop handle signals. */
export const PREVIEW: ScanOptions = {
  preview: true,
  onProgress: () => new Promise(setImmediate),
};
