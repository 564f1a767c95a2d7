#!/usr/bin/env node
import type { EXIT } from './exit-status.js';

// Not imported, so that this file needs no other.
const INTERNAL_FAULT: typeof EXIT.internal = 3;

// Node exits with 1 when a module cannot be loaded, and here 1 means that the design has errors.
try {
  await import('./command-line.js');
} catch (error) {
  console.error(`g2bus: internal fault: ${error}\nThe installation may be damaged; install g2bus again.`);
  process.exit(INTERNAL_FAULT);
}
