import { render, screen } from '@testing-library/react';
import { test } from 'mihawk/vitest';
import { Profile } from './Profile';

test('greets the user in the folder', async ({ mock }) => {
  render(<Profile />);
  await screen.findByText('Hello, Ada');
  await mock.verify('GET /api/me', { times: 1 });
});

test('asks a stranger to sign in', async ({ mock }) => {
  await mock.get('/api/me', { status: 401 });
  render(<Profile />);
  await screen.findByText('Please sign in');
});
