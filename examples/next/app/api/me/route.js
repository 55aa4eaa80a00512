export async function GET() {
  return Response.json(await (await fetch('https://api.example.test/me', { cache: 'no-store' })).json());
}
