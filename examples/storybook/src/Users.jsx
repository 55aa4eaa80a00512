import { useEffect, useState } from 'react';

export function Users() {
  const [text, setText] = useState('Loading…');
  useEffect(() => {
    fetch('/api/users').then(async (reply) => {
      if (!reply.ok) return setText('Something went wrong');
      setText((await reply.json()).map(({ name }) => name).join(', ') || 'Nobody yet');
    });
  }, []);
  return <p>{text}</p>;
}
