import { identifier, literal } from '../sql/quoting.ts';
import { type JsonPath, jsonPointer } from './layout.ts';

/** The DuckDB type that picks some paths out of a JSON value and skips the rest. */
export class Structure {
  private readonly children = new Map<string | number, Structure>();
  private readonly leaves = new Set<string>();

  /** Returns the SQL that takes the path from a value of this type. Call it after every path is added. */
  add(path: JsonPath, type: string): (value: string) => string {
    const [step, ...rest] = path;
    let inner = (value: string): string => value;
    if (step === undefined) this.leaves.add(type);
    else {
      // The items of a list share one type.
      const key = typeof step === 'number' ? 0 : step;
      const child = this.children.get(key) ?? new Structure();
      this.children.set(key, child);
      const take = child.add(rest, type);
      inner = (value) => take(`${value}[${typeof step === 'number' ? step + 1 : literal(step)}]`);
    }
    return (value) => {
      if (!this.isMixed()) return inner(value);
      const pointer = literal(jsonPointer(path));
      return type === 'VARCHAR' ? `(${value} ->> ${pointer})` : `nullif(${value} -> ${pointer}, 'null')::${type}`;
    };
  }

  type(): string {
    if (this.isMixed()) return 'JSON';
    const [leaf] = this.leaves;
    const item = this.children.get(0);
    if (leaf || item) return leaf ?? `${item?.type()}[]`;
    return `STRUCT(${[...this.children].map(([key, child]) => `${identifier(String(key))} ${child.type()}`).join(', ')})`;
  }

  /** A value that is wanted in ways that no one type offers stays JSON. Struct keys ignore case. */
  private isMixed(): boolean {
    const keys = [...this.children.keys()].filter((key) => typeof key === 'string');
    const ways = this.leaves.size + Number(this.children.has(0)) + Number(keys.length > 0);
    return ways > 1 || new Set(keys.map((key) => key.toLowerCase())).size < keys.length;
  }
}
