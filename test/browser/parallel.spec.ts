import { connect } from 'mihawk';
import { expect, test } from 'mihawk/playwright';

const NAMES = ['Ada', 'Grace', 'Edsger', 'Barbara'];

test.use({ baseURL: process.env.MIHAWK_URL });

for (const name of NAMES) {
  test(`the page shows ${name}`, async ({ page, mock }, { config }) => {
    await mock.get('/user', { json: { name } });

    // No page loads until all four rules are on the one server.
    if (config.workers >= NAMES.length) {
      const shared = await connect(process.env.MIHAWK_URL);
      await fetch(`${shared.url}/ready/${name}`);
      for (const other of NAMES) await shared.waitFor(`/ready/${other}`, { timeout: 45_000 });
      await shared.close();
    }

    await page.goto('/app.html');
    await expect(page.getByRole('heading')).toHaveText(name);
    await mock.verify('GET /user', { times: 1 });
  });
}
