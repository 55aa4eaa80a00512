import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { join } from 'node:path';

const OF_THE_CONNECTION = ['date', 'connection', 'keep-alive', 'transfer-encoding'];

/** Sends one stored request, and gives the reply in the form in which it is stored. */
export async function replyTo(url, { method = 'GET', path, headers, body }) {
  const [response] = await once(request(url, { method, path, headers, agent: false }).end(body), 'response');
  const bytes = Buffer.concat(await response.toArray());
  const isText = Buffer.from(bytes.toString()).equals(bytes);
  return {
    status: response.statusCode,
    headers: Object.fromEntries(Object.entries(response.headers).filter(([name]) => !OF_THE_CONNECTION.includes(name))),
    [isText ? 'text' : 'base64']: bytes.toString(isText ? 'utf8' : 'base64'),
  };
}

/** Runs one build's command line in a project, and asks it these things in order. */
export async function repliesOf(packageDir, project, flags, requests) {
  const words = [join(packageDir, 'bin', 'mihawk.js'), '--host', '127.0.0.1', '--port', '0', ...flags];
  const child = spawn(process.execPath, words, { cwd: project, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  try {
    const url = await new Promise((resolve, reject) => {
      let output = '';
      child.stdout.on('data', (text) => {
        output += text;
        const found = /Local\s+(\S+)\s/.exec(output);
        if (found) resolve(found[1]);
      });
      ended.then(() => reject(new Error(`The server did not start: ${output}`)));
    });
    const replies = [];
    for (const each of requests) replies.push(await replyTo(url, each));
    return replies;
  } finally {
    child.kill('SIGINT');
    await ended;
  }
}
