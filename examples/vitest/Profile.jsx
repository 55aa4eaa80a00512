import { useEffect, useState } from 'react';

export function Profile() {
  const [text, setText] = useState('Loading');
  useEffect(() => {
    fetch('/api/me').then(async (response) =>
      setText(response.ok ? `Hello, ${(await response.json()).name}` : 'Please sign in'),
    );
  }, []);
  return <h1>{text}</h1>;
}
