/** The mocks that run in this page, once they have started. */
declare var mihawk: import('mihawk').Control;

declare module 'virtual:mihawk' {
  export function startMihawk(options?: import('mihawk').BrowserOptions): Promise<import('mihawk').Control>;
}
