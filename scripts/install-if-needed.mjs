// Lets `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules')) {
  const { status } = spawnSync(
    process.execPath,
    [process.env.npm_execpath, 'ci', '--ignore-scripts', '--include=dev'],
    {
      stdio: 'inherit',
    },
  );
  process.exitCode = status ?? 1;
}
