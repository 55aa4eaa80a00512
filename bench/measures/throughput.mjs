import { applyLoad } from '../client.mjs';
import { median, summariseRatios, takeTurns } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const WARM_UP_MS = 4000;
const TURN_MS = 1000;

const rates = (turns) => turns.map((turn) => turn.perSecond);
const formatRate = (turns) => Math.round(median(rates(turns))).toLocaleString('en');
// Near 100%, the client was the limit and the ratio is too kind.
const formatClientCpu = (turns) => `${Math.round(100 * median(turns.map((turn) => turn.clientCpu)))}%`;

/** Requests a second of each of the `subjects`, as a ratio to the `reference`. */
export function throughput({ reference, subjects }) {
  return (rounds) =>
    withStage(async ({ createProject, start }) => {
      const servers = [];
      for (const contender of [reference, ...subjects]) servers.push(await start(createProject(contender)));
      for (const [index, server] of servers.entries())
        await applyLoad(server, subjects[index - 1]?.warmUpMs ?? WARM_UP_MS);
      const [base, ...results] = await takeTurns(servers, rounds, (server) => applyLoad(server, TURN_MS));
      return results.map((turns, index) => ({
        subject: `throughput: ${subjects[index].label} ÷ ${reference.label}`,
        target: subjects[index].target,
        label: subjects[index].label,
        rates: rates(turns),
        ...summariseRatios(rates(turns), rates(base)),
        detail: `${formatRate(turns)} and ${formatRate(base)} req/s; client CPU ${formatClientCpu(turns)} and ${formatClientCpu(base)}`,
      }));
    });
}
