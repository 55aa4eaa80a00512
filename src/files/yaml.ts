import { FileError, messageOf } from './errors';
import { readText } from './text';

export function readYamlFile(file: string): unknown {
  const yaml: typeof import('yaml') = require('yaml');
  const text = readText(file);
  try {
    const narrow = (_key: unknown, value: unknown): unknown =>
      typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
    return yaml.parse(text, narrow, { intAsBigInt: true, merge: true, logLevel: 'error' }) ?? undefined;
  } catch (error) {
    const start = (error as import('yaml').YAMLError).linePos?.[0];
    const reason = messageOf(error).replace(/ at line \d+.*/s, '');
    throw new FileError(file, `not valid YAML: ${reason}.`, { line: start?.line, column: start?.col });
  }
}
