import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../../waves/files/package-path.js';
import { scratchFolder } from '../../waves/test-support/environment.js';

const ALLOWED = [
  'core.pins.core_bg.assert();',
  'core.pins.core_a_in.set(0x1000);',
  'const started: boolean = core.pins.core_ts_out.asserted;',
  'bench.core.pins.core_int.assert();',
  'const double: bigint = await core.load(0, 8);',
];
const REFUSED = [
  'core.pins.core_bgg.assert();',
  'core.pins.core_ts_out.assert();',
  'core.pins.core_a_out.set(0);',
  'core.pins.core_a_in.assert();',
  'core.pins.core_bg = core.pins.core_dbg;',
  'bench.core.pins.core_bg.assert();',
  'bench.bus.ta_n.assert();',
  "core.mtspr('HID9', 0);",
  "core.on('exeption', () => {});",
  'const word: number = await core.load(0, 8);',
];

it('the compiler refuses a wrong pin name, a driven output and their like, and nothing else', {
  timeout: 120_000,
}, () => {
  const folder = scratchFolder();
  const lines = [
    `import { Bench, G2Core } from ${JSON.stringify(packagePath('testbench', 'index.js'))};`,
    'const [core, bench] = [new G2Core(), new Bench()] as const;',
    ...ALLOWED,
    ...REFUSED,
  ];
  const compilerOptions = { noEmit: true, rootDir: '/', typeRoots: [packagePath('node_modules', '@types')] };
  const config = { extends: packagePath('tsconfig.json'), compilerOptions, include: [], files: ['snippet.mts'] };
  writeFileSync(join(folder, 'snippet.mts'), lines.join('\n'));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  const tsc = packagePath('node_modules', 'typescript', 'bin', 'tsc');
  const { stdout } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], { cwd: folder, encoding: 'utf8' });
  const refused = [...stdout.matchAll(/^snippet\.mts\((\d+),/gm)].map(([, line]) => lines[Number(line) - 1]);
  expect(refused, stdout).toEqual(REFUSED);
});
