'use client';
import { useEffect, useState } from 'react';

export function Fetched({ id, url }) {
  const [name, setName] = useState('Loading');
  useEffect(() => {
    fetch(url).then(async (response) => setName((await response.json()).name));
  }, [url]);
  return <p data-testid={id}>{name}</p>;
}
