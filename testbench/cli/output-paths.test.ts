import { existsSync, linkSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../waves/test-support/environment.js';
import { checkOutputPaths } from './output-paths.js';

function folderWithTrace() {
  const folder = scratchFolder();
  const trace = join(folder, 'dump.vcd');
  writeFileSync(trace, 'precious');
  return { folder, trace };
}

describe('an output path', () => {
  it('is refused if it is an input, however it is spelled or linked', () => {
    const { folder, trace } = folderWithTrace();
    symlinkSync(trace, join(folder, 'soft'));
    linkSync(trace, join(folder, 'hard'));
    for (const path of [
      trace,
      `${folder}/./dump.vcd`,
      `${folder}/new/../dump.vcd`,
      join(folder, 'soft'),
      join(folder, 'hard'),
    ]) {
      expect(() => checkOutputPaths({ '--html': path }, [trace])).toThrow(
        `--html ${path} would overwrite the input ${trace}`,
      );
    }
  });

  it('is refused if another output has it, even before either exists', () => {
    const folder = scratchFolder();
    symlinkSync(folder, join(folder, 'here'));
    const outputs = { '--html': join(folder, 'a', 'r'), '--junit': join(folder, 'here', 'a', 'r') };
    expect(() => checkOutputPaths(outputs, [])).toThrow(/--junit .* would overwrite the file of --html/);
  });

  it('is refused if it is a folder or lies under a file', () => {
    const { folder, trace } = folderWithTrace();
    expect(() => checkOutputPaths({ '--html': folder }, [])).toThrow(/it is a folder/);
    expect(() => checkOutputPaths({ '--html': join(trace, 'a', 'b.html') }, [])).toThrow(/is a file, not a folder/);
  });

  it.skipIf(!existsSync('/proc/self'))('is refused where even root can make nothing', () => {
    expect(() => checkOutputPaths({ '--html': '/proc/new/a.html' }, [])).toThrow(/cannot be written/);
  });

  it('may be new, in new folders, or an old report, and checking it changes nothing', () => {
    const { folder, trace } = folderWithTrace();
    checkOutputPaths({ '--html': join(folder, 'a', 'b', 'c.html'), '--junit': trace, '--vcd': undefined }, [
      '-',
      undefined,
    ]);
    expect(readdirSync(folder)).toEqual(['dump.vcd']);
  });
});
