import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DATA_FILE, logicFile } from '../contenders.mjs';
import { install } from '../peers.mjs';
import { median, summariseRatios, takeTurns } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Prints the time from the process's start to its first reply, and that of each call in the batches after it. */
const ASKING = `
const url = 'https://api.example.test/users?page=2';
const ask = async (call = () => fetch(url)) => {
  const { page, users } = await (await call()).json();
  if (page !== '2' || users.length !== 12) throw new Error('A wrong reply');
};
const each = async (count, call) => {
  const began = performance.now();
  for (let n = 0; n < count; n++) await ask(call);
  return (performance.now() - began) / count;
};
await ask();
const times = [performance.now(), await each(300), await each(3000)];
const settings = () => ({ signal: new AbortController().signal, credentials: 'include', headers: new Headers({ a: 'b' }) });
times.push(await each(1000, () => fetch(url, settings())), await each(3000, () => fetch(new Request(url))));
console.log(JSON.stringify(times));
process.exit();`;

const files = {
  ...logicFile.files,
  'ours.mjs': `import { startMihawk } from 'mihawk';
import { intercept } from 'mihawk/intercept';
await intercept(await startMihawk());${ASKING}`,
  'msw.mjs': `import { HttpResponse, http } from 'msw';
import { setupServer } from 'msw/node';
const data = ${logicFile.files[DATA_FILE]};
const answer = ({ request }) => HttpResponse.json({ ...data, page: new URL(request.url).searchParams.get('page') ?? 1 });
setupServer(http.get('https://api.example.test/users', answer)).listen();${ASKING}`,
};

const againstMsw = (rounds) =>
  withStage(async ({ createProject }) => {
    const { folder } = createProject({ files });
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(ROOT, join(folder, 'node_modules', 'mihawk'), 'junction');
    symlinkSync(join(install(), 'node_modules', 'msw'), join(folder, 'node_modules', 'msw'), 'junction');
    let runs = 0;
    const players = [
      () => ['msw.mjs', {}],
      () => ['ours.mjs', { MIHAWK_CACHE_DIR: join(folder, 'cache') }],
      () => ['ours.mjs', { MIHAWK_CACHE_DIR: join(folder, `cache${runs++}`) }],
    ];
    const run = (player) => {
      const [script, env] = player();
      return JSON.parse(execFileSync(process.execPath, [script], { cwd: folder, env: { ...process.env, ...env } }));
    };
    await takeTurns(players, 1, run);
    const [msw, ours, cold] = await takeTurns(players, rounds, run);
    const row = (subject, turns, at, digits) => {
      const [own, theirs] = [turns, msw].map((each) => each.map((times) => times[at]));
      const detail = `${median(own).toFixed(digits)} and ${median(theirs).toFixed(digits)} ms`;
      return { subject: `${subject} ÷ MSW 2`, ...summariseRatios(own, theirs), detail };
    };
    return [
      row('a fresh process to its first intercepted fetch, with TypeScript logic', ours, 0, 0),
      row('the same when the logic has never been compiled', cold, 0, 0),
      row('each of the next 300 calls', ours, 1, 2),
      row('each of the 3,000 after those', ours, 2, 2),
      row('each of 1,000 more with a signal, credentials and headers', ours, 3, 2),
      row('each of 3,000 more that are given a Request', ours, 4, 2),
    ];
  });

export default [againstMsw];
