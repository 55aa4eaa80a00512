import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CHECKOUT, node } from '../package/install';

it('startMihawk works under Jest, from CommonJS, with TypeScript logic', async () => {
  const jest = join(CHECKOUT, 'node_modules/jest/bin/jest.js');
  const output = await node(join(import.meta.dirname, 'jest-example'), [jest, '--json', '--no-watchman']);
  expect(JSON.parse(output)).toMatchObject({ success: true, numPassedTests: 2 });
}, 90_000);
