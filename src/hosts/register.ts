import { workerData } from 'node:worker_threads';
import { UserError } from '../core/errors';
import { startCatching } from './interception/catcher';
import { catcherFromEnvironment } from './interception/environment';

// All of this is synchronous, so that the app cannot start first, under `--import` or `--require`.
try {
  // NODE_OPTIONS reaches the thread that compiles the mocks too, which must not wait for itself.
  if (!workerData?.esbuildVersion) startCatching(catcherFromEnvironment(process.env));
} catch (error) {
  if (error instanceof UserError) error.stack = `mihawk/register: ${error.message}`;
  throw error;
}
