import { join } from 'node:path';
import { startMihawk } from 'mihawk';

export default async function startSharedServer() {
  const server = await startMihawk({ mockDir: join(__dirname, 'mocks') });
  process.env.MIHAWK_URL = server.url;
  return () => server.close();
}
