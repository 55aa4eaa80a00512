import { connect, startMihawk } from '../../dist/index.mjs';
import { median, summarise } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const SCOPES_A_ROUND = 200;

async function timeScope(mock) {
  const began = performance.now();
  for (let made = 0; made < SCOPES_A_ROUND; made++) await (await mock.scope()).close();
  return (performance.now() - began) / SCOPES_A_ROUND;
}

/** Time to make and drop a scope, as a ratio to starting the `reference` server. */
export function scopeTime({ reference, target }) {
  return (rounds) =>
    withStage(async ({ createProject, start }) => {
      const project = createProject(reference);
      const ways = {
        'in process': await startMihawk(),
        'over HTTP': await connect(`http://127.0.0.1:${(await start(project)).port}`),
      };
      const rows = [];
      for (const [way, mock] of Object.entries(ways)) {
        const pairs = [];
        for (let round = 0; round < rounds; round++) {
          const server = await start(project);
          await server.stop();
          pairs.push([await timeScope(mock), server.startMs]);
        }
        await mock.close();
        const ratios = pairs.map(([scope, server]) => scope / server);
        const detail = `${median(pairs.map(([scope]) => scope)).toFixed(2)} and ${Math.round(median(pairs.map(([, server]) => server)))} ms`;
        rows.push({ subject: `a scope, ${way} ÷ starting a server`, target, ...summarise(ratios, 4, '×'), detail });
      }
      return rows;
    });
}
