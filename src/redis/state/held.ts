import { type JsonObject, parseJson, stringifyJson } from '../../core/json';
import { valueAt, withValueAt } from '../../core/resources/fields';
import type { Changes } from '../fields';
import { type RowChanges, Rows } from './rows';
import { decodeValue, encodeValue } from './value-codec';

export interface Origin {
  /** Whether it grew from a resource's own file, and not from state.json. */
  isResource: boolean;
  /** The versions of that file that replicas have had. One with another starts again from its own. */
  stamps: string[];
  /** Such as the last id that was given out. */
  notes?: JsonObject;
}

interface Header extends Origin {
  /** Absent for a key of state.json that has been deleted. */
  value?: string;
  /** Where in the value the rows go; '' is the value itself. */
  listAt?: string;
}

/** One key of one scenario's state, once it differs from its seed. It is a header field, and a field for each row. */
export class Held {
  value: unknown;
  isDeleted = false;
  origin: Origin = { isResource: false, stamps: [] };
  /** Where a resource has its list. */
  listAt = '';
  /** Another object after each change. */
  revision: object = {};
  /** What has been added since Redis was last written to, roughly. */
  unwrittenBytes = 0;
  private header: Header | undefined;
  private headerText: string | undefined;
  private readonly rows = new Rows();
  private list: unknown[] | undefined;

  constructor(
    private readonly name: string,
    private readonly key: string,
  ) {}

  get bytes(): number {
    return (this.header?.value?.length ?? 0) + this.key.length + this.rows.bytes + this.unwrittenBytes;
  }

  get isStored(): boolean {
    return this.header !== undefined;
  }

  /** With `isDropped`, it is to be as its seed again. */
  collect(changes: Changes, isDropped: boolean): void {
    const { value, listAt, key } = this;
    const hasValue = !isDropped && !this.isDeleted;
    const found = hasValue && (listAt ? valueAt(value, listAt) : value);
    this.list = Array.isArray(found) ? found : undefined;
    const shell = this.list ? (listAt ? withValueAt(value, listAt, []) : []) : value;
    this.header = isDropped
      ? undefined
      : { ...this.origin, value: hasValue ? encodeValue(shell, key) : undefined, listAt: this.list && listAt };
    const text = this.header && stringifyJson(this.header);
    if (text !== this.headerText) changes.set(`s${this.name}`, text);
    for (const [position, row] of this.rows.changeTo(this.list ?? [], key))
      changes.set(`s${this.name}${position}`, row);
    [this.headerText, this.unwrittenBytes] = [text, 0];
  }

  /** By what follows its name in theirs: nothing for the header, and else a row's position. */
  apply(changes: Changes): void {
    const rows: RowChanges = new Map([...changes].filter(([rest]) => rest).map(([rest, text]) => [Number(rest), text]));
    const list = this.rows.apply(rows, this.list);
    if (changes.has('')) {
      this.headerText = changes.get('');
      this.header = this.headerText === undefined ? undefined : (parseJson(this.headerText) as Header);
    }
    this.revision = {};
    if (!this.header || (list === this.list && !changes.has(''))) return;
    const { value, listAt, ...origin } = this.header;
    const shell = value === undefined ? undefined : decodeValue(value);
    [this.origin, this.isDeleted, this.listAt] = [origin, value === undefined, listAt ?? this.listAt];
    this.list = listAt === undefined ? undefined : list;
    this.value = listAt === undefined ? shell : listAt ? withValueAt(shell, listAt, list) : list;
  }
}
