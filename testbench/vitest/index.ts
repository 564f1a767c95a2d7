import '../env/test-host.js';
import './matchers.js';

export { expect } from 'vitest';
export { type BenchFixtures, test, test as it, testWith } from './fixture.js';
export type { ViolationDetails } from './matchers.js';
