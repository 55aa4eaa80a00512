import { expect, test } from 'vitest';
import { serve } from '../support/serve';

test.each(['/___fixtures', '/___config', '/wem2k/v1/update', '/changeCase'])('%s refuses strangers', async (path) => {
  const { post } = await serve();
  for (const headers of [{ origin: 'http://other.test' }, { host: 'other.test' }]) {
    const refused = await post(path, '{}', headers);
    expect([refused.status, refused.text]).toEqual([403, expect.stringContaining('controlAllow')]);
    expect(refused.headers['access-control-allow-origin']).toBeUndefined();
  }
});
