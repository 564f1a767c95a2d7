// The last step of `npm run build`. Loading the command's modules one by one would add 100 ms to every start.
import { build } from 'rolldown';

await build({
  input: './dist/testbench/cli/main.js',
  platform: 'node',
  external: /^[a-z](?!:)/,
  output: { dir: 'dist/command', cleanDir: true },
});
