import { expect, test } from 'mihawk/playwright';

for (const name of ['Grace', 'Edsger', 'Barbara', 'Donald']) {
  test(`every part of the page is ${name}'s`, async ({ page, mock }) => {
    await mock.get('https://api.example.test/me', () => ({ name }));
    await page.goto('/');
    await expect(page.getByRole('heading')).toHaveText(`Hello, ${name}`);
    await expect(page.getByTestId('handler')).toHaveText(name);
    await expect(page.getByTestId('browser')).toHaveText(name);
  });
}
