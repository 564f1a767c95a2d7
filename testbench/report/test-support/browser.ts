import { type Browser, chromium } from 'playwright-core';
import { findTool } from '../../../waves/test-support/environment.js';

export function launchChromium(): Promise<Browser> {
  return chromium.launch({ executablePath: findTool('chromium'), args: ['--disable-gpu', '--disable-quic'] });
}
