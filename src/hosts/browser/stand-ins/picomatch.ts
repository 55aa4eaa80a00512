// For a folder whose own patterns have only `*` and `**`, since picomatch is a sixth of a bundle.

export function makeRe(glob: string, { capture }: { capture?: boolean }): { source: string } {
  if (/[?{[(|!\\]/.test(glob))
    throw new Error(
      'in a browser it may have only * and **, unless a pattern in the folder has more. Use {"$regex": "…"}',
    );
  const group = (source: string): string => `(${capture ? '' : '?:'}${source})`;
  const parts = glob.split('/');
  const source = parts.map((part, at) => {
    const [isFirst, isLast] = [at === 0, at === parts.length - 1];
    const follows = parts[at - 1] === '**' && at === 1 ? '' : '/';
    if (part === '**')
      return isFirst
        ? isLast
          ? group('.*')
          : `(?:${group('.*')}/)?`
        : parts[at - 1]?.endsWith('*') && isLast
          ? `/${group('.*')}`
          : `(?:/${group('.*')})?`;
    const text = part.replace(/[$^.+]/g, '\\$&').replace(/\*+/g, () => group('[^/]*?'));
    return (
      (isFirst ? '' : follows) + (part[0] === '*' ? '(?=.)' : '') + text + (isLast && part.endsWith('*') ? '/?' : '')
    );
  });
  return { source: `^(?:${source.join('')})$` };
}
