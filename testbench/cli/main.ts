#!/usr/bin/env node
import { EXIT } from './exit-status.js';

// Node exits with 1 when a module cannot be loaded, and here 1 means that the design has errors.
try {
  await import('./command-line.js');
} catch (error) {
  console.error(`g2bus: internal fault: ${error}\nThe installation may be damaged; install g2bus again.`);
  process.exit(EXIT.internal);
}
