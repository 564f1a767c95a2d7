import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import MagicString from 'magic-string';
import type { Plugin } from 'rolldown';
import { API } from 'typescript/sync';
import { packagePath } from '../../../waves/files/package-path.js';
import { inOwnScope } from './chunk-scope.js';
import { spellOutConditions } from './conditions.js';
import { inlineConstants, type Loader } from './constants.js';
import { plainFields } from './fields.js';

/** The files that run in every clock. */
const ENGINE = [
  /^model\/(bus|cache|memory|program|protocol)\//,
  /^model\/(core|reset-domain|registers|fifo|signals\/(wires|bus-signals|core-signals)|sideband\/(?!tap).*)\.ts/,
  /^testbench\/check\/(monitor\/|memory\/|coverage\/|rules\/|checker|transaction|violation-log)/,
  /^testbench\/agents\/(?!jtag)/,
  /^testbench\/env\/(environment|clock|coherence|observer|.*recorder|thread\/)/,
  /^testbench\/stimulus\/step-runner/,
  /^testbench\/cosim\/(bus-exchange|rtl-part|simulators\/verilator-simulation)/,
  /^waves\/(vcd\/(writer|scanner|code-table)|capture\/sample)/,
];

function pathOf(file: string): string {
  return relative(packagePath(), file).replaceAll('\\', '/');
}

function isEngine(file: string): boolean {
  return ENGINE.some((pattern) => pattern.test(pathOf(file)));
}

const load: Loader = (file) => import(pathToFileURL(packagePath('dist', pathOf(file))).href);

/** Rewrites the engine into the forms that V8 compiles best, so that its source need not be written in them. */
export function tuning(): Plugin {
  const api = new API({ cwd: packagePath() });
  const [project] = api.createSnapshot({ openProjects: [packagePath('tsconfig.json')] }).getProjects();
  const { program, checker } = project!;
  return {
    name: 'tuning',
    async load(id) {
      if (!isEngine(id)) return undefined;
      const file = program.getSourceFile(id)!;
      const text = new MagicString(file.text);
      await inlineConstants(file, load, text);
      plainFields(file, text);
      spellOutConditions(file, checker, text);
      return text.toString();
    },
    renderChunk: (code, { moduleIds }) => (moduleIds.some(isEngine) ? inOwnScope(code) : undefined),
    closeBundle: () => api.close(),
  };
}
