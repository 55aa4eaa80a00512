import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { CHECKOUT } from '../package/install';

export const COMPILERS = ['typescript5', 'typescript'];

export const STRICT = {
  strict: true,
  noEmit: true,
  module: 'nodenext',
  target: 'es2022',
  checkJs: true,
  allowJs: true,
  types: [],
  skipLibCheck: false,
};

/** The errors of a project, each with the lines that explain it. */
export function compile(root, compiler): Promise<{ file: string; line: number; message: string }[]> {
  const command = [join(CHECKOUT, 'node_modules', compiler, 'bin', 'tsc'), '--pretty', 'false'];
  return new Promise((resolve) => {
    execFile(process.execPath, command, { cwd: root, maxBuffer: 1e8 }, (_error, stdout, stderr) => {
      const errors = (stdout + stderr).split(/\r?\n(?=\S)/).filter((text) => text.trim());
      resolve(
        errors.map((text) => {
          const [, file = '', line, message = text] = /^(.*?)\((\d+),\d+\): error TS\d+: (.*)/s.exec(text) ?? [];
          return { file, line: Number(line), message: message.trim() };
        }),
      );
    });
  });
}
