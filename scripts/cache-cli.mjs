// Runs the CLI with this script's arguments, and saves what V8 compiled for them.
import { writeFileSync } from 'node:fs';
import { CODE_CACHE, launch } from '../dist/cli/launch.js';

const script = launch();
process.on('exit', () => writeFileSync(CODE_CACHE, script.createCachedData()));
