import { paint, printable } from './style';

const GAPS = Array.from({ length: 42 }, (_, length) => ' '.repeat(length));

/** What fills a column of this width, and is at least one space. It is quicker than padding. */
const gap = (width: number, text: string): string => GAPS[Math.max(1, width - text.length)] as string;

/** One line of the log. It copies the little that it needs, so that the request itself can be freed. */
export class RequestLine {
  constructor(
    private readonly method: string,
    private readonly url: string,
    private readonly status: number,
    private readonly milliseconds: number,
    private readonly source: string | undefined,
    private readonly remark: string | undefined,
  ) {}

  get fields(): object {
    const { method, url, status, source, remark } = this;
    const duration = Math.round(this.milliseconds * 100) / 100;
    return { message: `${method} ${url}`, method, url, status: status || null, duration, source, note: remark };
  }

  toString(): string {
    const { status, source, remark } = this;
    const colour = status >= 500 ? 'red' : status >= 400 || status === 0 ? 'yellow' : 'green';
    const tenths = Math.round(this.milliseconds * 10);
    const time = tenths < 100 ? `${Math.floor(tenths / 10)}.${tenths % 10}` : String(Math.round(this.milliseconds));
    const who = printable(source && remark ? `${source} (${remark})` : (source ?? remark ?? ''));
    const [method, url] = [this.method, printable(this.url)];
    const start = method + gap(8, method) + url + gap(41, url);
    return `${start}${paint(colour, String(status || '---'))}${gap(6, time)}${time} ms  ${paint('dim', who)}`;
  }
}
