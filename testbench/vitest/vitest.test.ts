import { describe } from 'vitest';
import { inRealVitest } from './test-support/real-vitest.js';

describe('in a real vitest 4', () => inRealVitest(4));
