import { median, summariseRatios, takeTurns } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

/** Time from spawn to the first right reply of each of the `subjects`, as a ratio to the `reference`. */
export function startTime({ reference, subjects }) {
  return (rounds) =>
    withStage(async ({ createProject, start }) => {
      async function timeStart(project) {
        const server = await start(project);
        await server.stop();
        return server.startMs;
      }
      const projects = [reference, ...subjects].map(createProject);
      // A round that does not count fills the disk's cache, and a server that is stopped in good order saves its own.
      await takeTurns(projects, 1, async (project) => (await start(project)).stop('SIGINT'));
      const [base, ...results] = await takeTurns(projects, rounds, timeStart);
      return results.map((times, index) => ({
        subject: `start: ${subjects[index].label} ÷ ${reference.label}`,
        target: subjects[index].target,
        ...summariseRatios(times, base),
        detail: `${Math.round(median(times))} and ${Math.round(median(base))} ms`,
      }));
    });
}
