// The one question that we ask of negotiator, which is a twentieth of a bundle.

export default class Negotiator {
  constructor(private readonly request: { headers: { accept: string } }) {}

  mediaType(offered: string[]): string | undefined {
    const ranges = this.request.headers.accept
      .toLowerCase()
      .split(',')
      .map((text, order) => {
        const [range = '', ...more] = text.split(';').map((part) => part.trim());
        const quality = more.find((part) => part.startsWith('q='));
        return {
          range,
          order,
          quality: Number(quality?.slice(2) ?? 1),
          isNarrowed: more.some((part) => part !== quality),
          stars: range.split('*').length,
        };
      });
    const rated = offered.flatMap((type) => {
      const fitting = ranges.filter(
        ({ range, isNarrowed }) => !isNarrowed && [type, type.replace(/\/.*/, '/*'), '*/*'].includes(range),
      );
      const [best] = fitting.sort((a, b) => a.stars - b.stars || b.quality - a.quality || b.order - a.order);
      return best?.quality ? [{ type, ...best }] : [];
    });
    return rated.sort((a, b) => b.quality - a.quality || a.stars - b.stars || a.order - b.order)[0]?.type;
  }
}
