import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import { g2bus } from '../../cli/test-support/command.js';

/** The top-level statements of a built declaration file, without comments. */
function statementsOf(file) {
  const text = readFileSync(file, 'utf8').replace(/^ *\/\*\*[\s\S]*?\*\/\n|^ *#private;\n/gm, '');
  return text.split(/\n(?=[a-z])/).map((statement) => statement.trim());
}

const declaring = (name) => `(export )?(declare )?(abstract )?(class|interface|type|const|function|enum) ${name}\\b`;

/** Adds the declaration of a name, and of every name of ours that it uses. Returns the file that declares it. */
function collect(file, name, found) {
  const statements = statementsOf(file);
  const own = statements.filter((each) => new RegExp(`^${declaring(name)}`).test(each));
  if (own.length === 0) {
    const link = statements.find((each) => new RegExp(`^(import|export) [^']*[{ ]${name}[, ][^']*'\\.`).test(each));
    return link && collect(join(dirname(file), /'(.*)\.js'/.exec(link)[1].concat('.d.ts')), name, found);
  }
  const text = own.join('\n').replace(/^(export )?(declare )?/gm, '');
  if (!found.has(text)) record(file, text, found);
  return file;
}

function record(file, text, found) {
  found.add(text);
  for (const used of new Set(text.replace(/"[^"]*"|'[^']*'|\w+\??(?=[:(])/g, '').match(/\b[A-Za-z]\w+/g)))
    collect(file, used, found);
}

function surfaceOf(entry, found) {
  const file = packagePath('dist', entry);
  const names = statementsOf(file).flatMap(
    (each) =>
      /^export (?:type )?\{(.*?)\}/s
        .exec(each)?.[1]
        .replace(/type |\w+ as /g, '')
        .match(/\w+/g) ?? [],
  );
  const lacksComment = (name) => {
    const home = collect(file, name, found);
    return home && !new RegExp(`\\*/\\n${declaring(name)}`).test(readFileSync(home, 'utf8'));
  };
  expect(names.filter(lacksComment), 'exports without a doc comment').toEqual([]);
  return names.sort().join('\n');
}

function commandLine() {
  const commands = [
    ...g2bus(['--help'])
      .stdout.split('Commands:')[1]
      .split('\n\n')[0]
      .matchAll(/^ {2}(?!help)([a-z]+)/gm),
  ];
  return commands.map(([, command]) => {
    const { stdout } = g2bus([command, '--help']);
    expect(stdout, command).toMatch(new RegExp(`Examples?:\\n.*g2bus ${command}`));
    return [/^Usage: (.*)/.exec(stdout)[1], ...(stdout.match(/^ {2}-\S+(?: [-<[]\S+)*/gm) ?? [])].join('\n');
  });
}

// Programs written against a release must keep working. After an addition, update the record with
// `npx vitest run public-surface -u`; a line that goes or changes is a break.
it('the public surface is as recorded', async () => {
  const declarations = new Set();
  const matchers = packagePath('dist/testbench/vitest/matchers.d.ts');
  record(
    matchers,
    statementsOf(matchers).find((each) => each.startsWith('declare module')),
    declarations,
  );
  const sections = [
    `# g2bus\n${surfaceOf('testbench/index.d.ts', declarations)}`,
    `# g2bus/vitest\n${surfaceOf('testbench/vitest/index.d.ts', declarations)}`,
    `# Commands\n${commandLine().join('\n')}`,
    `# Rules\n${JSON.parse(g2bus(['rules', '--json']).stdout)
      .map(({ id }) => id)
      .sort()
      .join('\n')}`,
    `# Declarations\n${[...declarations].sort().join('\n')}`,
  ];
  expect([...declarations].filter((each) => /\b(Wires|Field|BusSignal|Checker|Machine)\b|\bz\.\w/.test(each))).toEqual(
    [],
  );
  await expect(`${sections.join('\n\n')}\n`).toMatchFileSnapshot('public-surface.txt');
}, 120_000);
