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
