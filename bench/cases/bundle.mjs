import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const FEW = {
  'data/GET/users.json': '[{"id":1,"name":"Ada"}]',
  'data/GET/users@empty.json': '[]',
  'data/GET/users/[id].ts': 'export default (data, { params }) => ({ id: params.id })',
  'rules/login.json': '[{"when":{"method":"POST","path":"/login"},"reply":{"cookies":{"session":"a"}}}]',
};

function measure(subject, files, target) {
  const cwd = mkdtempSync(join(tmpdir(), 'mihawk-bench-'));
  try {
    if (!files) cpSync(join(ROOT, 'mocks-example'), join(cwd, 'mocks'), { recursive: true });
    for (const [name, text] of Object.entries(files ?? {})) {
      mkdirSync(dirname(join(cwd, 'mocks', name)), { recursive: true });
      writeFileSync(join(cwd, 'mocks', name), text);
    }
    execFileSync(process.execPath, [join(ROOT, 'bin', 'mihawk.js'), 'build', '--out', 'mocks.js'], { cwd });
    const value = gzipSync(readFileSync(join(cwd, 'mocks.js'))).length / 1000;
    return { subject, value, measured: `${value.toFixed(1)} KB`, target };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export default [
  () => [
    measure('The module for a browser, gzipped: data, logic and rules', FEW, { atMost: 50, unit: ' KB' }),
    measure('The same with a resource', { ...FEW, 'data/GET/users.meta.json': '{"resource":true}' }),
    measure('The example, with GraphQL and sockets'),
  ],
];
