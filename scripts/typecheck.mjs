// The tests install TypeScript 5 beside the newest, and either may own the command `tsc`.
import { spawnSync } from 'node:child_process';

const PROJECTS = ['.', 'src/core', 'src/dashboard', 'src/hosts/browser'];

for (const project of PROJECTS) {
  const command = ['node_modules/typescript/bin/tsc', '--noEmit', '-p', project];
  if (spawnSync(process.execPath, command, { stdio: 'inherit' }).status !== 0) process.exit(1);
}
