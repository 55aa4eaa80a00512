import { checkOptions } from '../config/config';
import type { Options } from '../config/schema';
import { messageOf, UserError } from '../core/errors';

const VARIABLES = { MIHAWK_STORE: 'store', MIHAWK_CONTROL_TOKEN: 'controlToken', MIHAWK_PORT: 'port' };

/** What a deployment sets. It beats the config file, and a flag beats it. */
export function optionsFromEnvironment(env = process.env): Options {
  const given = Object.entries(VARIABLES).map(([variable, key]) => {
    const value = env[variable];
    // Kubernetes sets MIHAWK_PORT=tcp://… in every pod beside a service named mihawk.
    if (!value || (key === 'port' && value.startsWith('tcp://'))) return {};
    try {
      return checkOptions({ [key]: value }).options;
    } catch (error) {
      throw new UserError(messageOf(error).replace(/^Invalid config/, `Invalid ${variable}`));
    }
  });
  return Object.assign({}, ...given);
}
