import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../../../waves/files/package-path.js';

export const PAGES = [
  'README.md',
  ...readdirSync(packagePath('docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];

export const textOf = (page) => readFileSync(packagePath(page), 'utf8');
