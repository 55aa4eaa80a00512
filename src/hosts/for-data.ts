/** False for what a browser loads by itself: a page, a script, an image. Those are the app's, and need no mock. */
export function isForData(headers: Record<string, string | string[] | undefined>): boolean {
  const { 'sec-fetch-dest': destination = 'empty', accept = '' } = headers;
  return destination === 'empty' && !/^(text\/html|text\/css|image\/|text\/x-vite-ping)/.test(String(accept));
}
