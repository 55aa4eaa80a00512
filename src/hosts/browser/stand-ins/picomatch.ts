// For a folder whose own patterns have only `*` and `**`, since picomatch is a sixth of a bundle.

export function makeRe(glob: string, { capture }: { capture?: boolean }): { source: string } {
  if (/[?{[(|!\\]/.test(glob))
    throw new Error(
      'in a browser it may have only * and **, unless a pattern in the folder has more. Use {"$regex": "…"}',
    );
  const group = (source: string): string => `(${capture ? '' : '?:'}${source})`;
  const parts = glob.split('/').filter((part, at, all) => part !== '**' || all[at - 1] !== '**');
  const source = parts.map((part, at) => {
    const [isFirst, isLast] = [at === 0, at === parts.length - 1];
    const follows = parts[at - 1] === '**' && at === 1 ? '' : '/';
    if (part === '**') {
      const any = group('.*');
      if (isFirst) return isLast ? any : `(?:${any}/)?`;
      // As in picomatch, it may not be empty in `/*/**` and `/**/a`.
      return (isLast ? parts[at - 1]?.endsWith('*') : !parts[at - 1]) ? `/${any}` : `(?:/${any})?`;
    }
    const text = part.replace(/[$^.+]/g, '\\$&').replace(/\*+/g, () => group('[^/]*?'));
    return (
      (isFirst ? '' : follows) + (part[0] === '*' ? '(?=.)' : '') + text + (isLast && part.endsWith('*') ? '/?' : '')
    );
  });
  return { source: `^(?:${source.join('')})$` };
}
