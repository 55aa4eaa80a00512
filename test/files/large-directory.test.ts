// After its own writes to a large directory, the server puts off listing it. Nobody else's change may be lost meanwhile.
import { expect, test } from 'vitest';
import { watched } from '../support/reloading';

const at = (name) => `mocks/data/GET/${name}.json`;

test('files come and go by hand amid a burst of created ones', async () => {
  const many = Object.fromEntries(Array.from({ length: 600 }, (_, n) => [at(`item${n}`), { n }]));
  const app = await watched(many, ['--auto-create']);
  const saveAndReadLog = () => {
    app.write(at('item0'), { n: 0 });
    return app.output();
  };
  await expect.poll(saveAndReadLog).toContain(`changed ${at('item0')}`);
  for (let n = 1; n <= 10; n++) {
    for (const name of [`a${n}`, `b${n}`])
      expect((await app.get(`/${name}`)).headers['x-mihawk-created']).toBe(`data/GET/${name}.json`);
    app.write(at(`mine${n}`), { mine: n });
    expect((await app.get(`/mine${n}`)).json).toEqual({ mine: n });
    await app.get(`/c${n}`);
    app.remove(at(`c${n}`));
    await app.hasStatus(`/c${n}`, 404);
    await app.get(`/d${n}`);
    app.remove(at(`item${n}`));
    await app.hasStatus(`/item${n}`, 404);
    app.write(at(`a${n}`), { edited: n });
    await app.answers(`/a${n}`, { edited: n });
  }
});
