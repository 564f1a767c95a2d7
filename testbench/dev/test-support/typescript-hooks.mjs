// Module hooks that let Node import the TypeScript source as it stands. Node 20 cannot strip types by itself.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'rolldown/utils';

const isTypeScript = (url) => url?.startsWith('file:') && new URL(url).pathname.endsWith('.ts');

export function resolve(specifier, context, next) {
  if (specifier.startsWith('.') && isTypeScript(context.parentURL)) {
    const source = new URL(specifier.replace(/\.js$/, '.ts'), context.parentURL);
    if (existsSync(source)) return next(source.href, context);
  }
  return next(specifier, context);
}

export function load(url, context, next) {
  if (!isTypeScript(url)) return next(url, context);
  const path = fileURLToPath(url);
  // Unless it is escaped, this tag in a tagged template makes the output import a package of helpers.
  const text = readFileSync(path, 'utf8').replaceAll('</script', '<\\/script');
  const { code, map, errors } = transformSync(path, text, { sourcemap: true });
  if (errors.length > 0) throw errors[0];
  const sourceMap = `data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`;
  return { format: 'module', source: `${code}\n//# sourceMappingURL=${sourceMap}`, shortCircuit: true };
}
