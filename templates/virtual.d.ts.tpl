declare module 'virtual:mihawk' {
  export function startMihawk(options?: import('mihawk').BrowserOptions): Promise<import('mihawk').Control>;
}
