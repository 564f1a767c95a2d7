import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../../../waves/files/package-path.js';

/** The environment of a user's shell, without what npm and vitest add for this run. */
export const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|VITEST|FORCE_COLOR|NODE_ENV)/.test(name),
  ),
);

export function npm(cwd: string, ...args: string[]): string {
  return execFileSync('npm', args, { cwd, env: USER_ENV, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
}

/** Packs what is already built, since other tests are running it. */
export function pack(folder: string): { tarball: string; files: string[] } {
  const [{ filename, files }] = JSON.parse(
    npm(packagePath(), 'pack', '--json', '--ignore-scripts', '--pack-destination', folder),
  );
  return { tarball: join(folder, filename), files: files.map(({ path }: { path: string }) => path) };
}

/** An empty project with one thing installed. */
export function newProject(folder: string, ...install: string[]): string {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  npm(folder, 'install', '--prefer-offline', '--no-audit', '--no-fund', ...install);
  return folder;
}

/** Type-checks strictly, the package's own declarations included, and writes a `.js` beside each file. */
export function compile(cwd: string, files: string[], ...flags: string[]): void {
  const options = [
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    '--types',
    'node',
    '--typeRoots',
    packagePath('node_modules', '@types'),
  ];
  try {
    execFileSync(packagePath('node_modules', '.bin', 'tsc'), [...options, ...flags, ...files], {
      cwd,
      encoding: 'utf8',
    });
  } catch (error) {
    throw new Error((error as { stdout: string }).stdout);
  }
}
