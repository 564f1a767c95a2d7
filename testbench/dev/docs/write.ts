import { packagePath } from '../../../waves/files/package-path.js';
import { writeOutput } from '../../cli/output-paths.js';
import { generatedFiles } from './generated.js';

for (const [path, text] of Object.entries(generatedFiles())) writeOutput(packagePath(path), text);
