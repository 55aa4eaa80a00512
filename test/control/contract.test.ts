import { describe, onTestFinished } from 'vitest';
import { connect } from '../../dist/index.js';
import { serve } from '../support/serve';
import { controlContract } from './contract';

describe.each(['in process', 'over HTTP'])('%s', (way) => {
  controlContract(way, async (files, options) => {
    const server = await serve(files, options);
    const mock = way === 'in process' ? server.mock : await connect(server.url);
    onTestFinished(() => mock.close());
    return { ...server, mock };
  });
});
