const response = await fetch('/api/me');
document.querySelector('h1').textContent = response.ok ? `Hello, ${(await response.json()).name}` : 'Please sign in';
