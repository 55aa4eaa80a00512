export function entry(url, text, response = {}) {
  return {
    time: 12,
    request: { method: 'GET', url, headers: [] },
    response: { status: 200, headers: [], content: { mimeType: 'application/json', text }, ...response },
  };
}

export const har = (...entries) => ({ log: { version: '1.2', entries } });
