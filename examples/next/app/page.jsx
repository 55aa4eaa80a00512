import { Fetched } from './fetched';

export default async function Page() {
  const me = await (await fetch('https://api.example.test/me', { cache: 'no-store' })).json();
  return (
    <main>
      <h1>Hello, {me.name}</h1>
      <Fetched id="handler" url="/api/me" />
      <Fetched id="browser" url="https://api.example.test/me" />
    </main>
  );
}
