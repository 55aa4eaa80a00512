import { workerData } from 'node:worker_threads';
import { UserError } from '../core/errors';
import { watchWithoutHolding } from '../files/directory-watch';
import { followRequests } from './calls/following';
import { catcherFromEnvironment } from './interception/environment';
import { startCatching } from './interception/patches';

// All of this is synchronous, so that the app cannot start first, under `--import` or `--require`.
try {
  // NODE_OPTIONS reaches the thread that compiles the mocks too, which must not wait for itself.
  if (!workerData?.esbuildVersion) {
    watchWithoutHolding();
    const catcher = catcherFromEnvironment(process.env);
    startCatching(catcher);
    followRequests(catcher.mockDir);
  }
} catch (error) {
  if (error instanceof UserError) error.stack = `mihawk/register: ${error.message}`;
  throw error;
}
