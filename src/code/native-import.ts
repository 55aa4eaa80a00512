// The build leaves this file's `import()` as it is, where it turns all others into `require()`.
export function importNatively(url: string): Promise<unknown> {
  return import(url);
}
