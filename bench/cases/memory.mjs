import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyLoad } from '../client.mjs';
import { bareHttp, dataFile, LOGIC_FILE, logicFile } from '../contenders.mjs';
import { awaitChange, logicEdit } from '../measures/reload-time.mjs';
import { canReadMemory, memoryOf } from '../memory.mjs';
import { median } from '../rounds.mjs';
import { withStage } from '../stage.mjs';

const STEPS = 20;
const REQUESTS = 1_000_000;
const RELOADS = 500;

async function sendRequests(server, count) {
  for (let sent = 0; sent < count; ) sent += (await applyLoad(server, 250)).replies;
}

/** Resident memory after each twentieth of the work. */
const afterLongUse = () =>
  withStage(async ({ createProject, start }) => {
    if (!canReadMemory) return [];
    const project = createProject(logicFile);
    const [bare, ours] = [await start(createProject(bareHttp)), await start(project)];
    const samples = [];
    let [revision, before] = [0, logicFile.expected];
    for (let step = 0; step < STEPS; step++) {
      for (let saves = 0; saves < RELOADS / STEPS; saves++) {
        const { text, expected } = logicEdit(++revision);
        writeFileSync(join(project.folder, LOGIC_FILE), text);
        ours.firstBody = await awaitChange(ours, before, expected);
        before = expected;
      }
      for (const server of [bare, ours]) await sendRequests(server, REQUESTS / STEPS);
      samples.push({ bare: memoryOf(bare).now, ours: memoryOf(ours).now });
    }
    const quarter = (number, key) => median(samples.slice((number - 1) * 5, number * 5).map((sample) => sample[key]));
    const row = (subject, top, bottom, atMost) => {
      const value = top / bottom;
      return {
        subject,
        value,
        measured: `${value.toFixed(2)}×`,
        target: { atMost },
        detail: `${Math.round(top)} and ${Math.round(bottom)} MB`,
      };
    };
    return [
      row(
        'memory after a million requests and 500 reloads ÷ bare node:http',
        quarter(4, 'ours'),
        quarter(4, 'bare'),
        2,
      ),
      row('memory in the last quarter of that ÷ the second', quarter(4, 'ours'), quarter(2, 'ours'), 1.1),
    ];
  });

const underLoad = () =>
  withStage(async ({ createProject, start }) => {
    if (!canReadMemory) return [];
    const peaks = [];
    for (const contender of [bareHttp, dataFile, logicFile]) {
      const server = await start(createProject(contender));
      await applyLoad(server, 8000);
      peaks.push([contender.label, memoryOf(server).peak]);
      await server.stop();
    }
    const [[, bare], ...ours] = peaks;
    return ours.map(([label, peak]) => ({
      subject: `peak memory under load: ${label} ÷ bare node:http`,
      measured: `${(peak / bare).toFixed(2)}×`,
      detail: `${Math.round(peak)} and ${Math.round(bare)} MB`,
    }));
  });

export default [underLoad, afterLongUse];
