import { expect, test } from 'mihawk/playwright';

test('greets the user in the folder', async ({ page }) => {
  await page.goto('/');
  await expect(page.getByRole('heading')).toHaveText('Hello, Ada');
});

for (const name of ['Grace', 'Edsger', 'Barbara']) {
  test(`greets ${name}`, async ({ page, mock }) => {
    await mock.get('/api/me', () => ({ name }));
    await page.goto('/');
    await expect(page.getByRole('heading')).toHaveText(`Hello, ${name}`);
    await mock.verify('GET /api/me', { times: 1 });
  });
}

test('a second user and the request fixture are in the same scope', async ({ browser, request, mock }) => {
  await mock.get('/api/me', { json: { name: 'Donald' } });
  const page = await browser.newPage();
  await page.goto('/');
  await expect(page.getByRole('heading')).toHaveText('Hello, Donald');
  await page.close();
  expect(await (await request.get('/api/me')).json()).toEqual({ name: 'Donald' });
});
