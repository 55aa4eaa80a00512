const { render, screen } = require('@testing-library/react');
const { createElement } = require('react');
const { Profile } = require('./Profile');

test('greets the user in the folder', async () => {
  render(createElement(Profile));
  await screen.findByText('Hello, Ada');
  await mock.verify('GET /api/me', { times: 1 });
});

test('asks a stranger to sign in', async () => {
  await mock.get('/api/me', { status: 401 });
  render(createElement(Profile));
  await screen.findByText('Please sign in');
});
