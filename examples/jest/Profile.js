const { createElement, useEffect, useState } = require('react');

exports.Profile = function Profile() {
  const [text, setText] = useState('Loading');
  useEffect(() => {
    fetch('/api/me').then(async (response) =>
      setText(response.ok ? `Hello, ${(await response.json()).name}` : 'Please sign in'),
    );
  }, []);
  return createElement('h1', null, text);
};
