export type XmlObject = Record<string, unknown>;

export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** An element that is being read, on its way to a plain value. */
export class Element {
  /** Whether it is around elements that are read separately. It is an object then, even with nothing else in it. */
  isParent = false;
  private members: XmlObject | undefined;
  private text = '';
  private isNil = false;
  private hasPrefixes = false;

  constructor(
    readonly name: string,
    attributes: Readonly<Record<string, string>>,
    readonly place: number,
  ) {
    for (const key in attributes) {
      if (key.endsWith(':nil')) this.isNil = attributes[key] === 'true' || attributes[key] === '1';
      else if (key !== 'xmlns' && !key.startsWith('xmlns:')) this.add(key, attributes[key]);
    }
  }

  addText(text: string): void {
    // The indentation between a million children is not kept.
    if (this.text !== '' || text.trim() !== '') this.text += text;
  }

  add(name: string, value: unknown): void {
    if (name === '__proto__') return;
    this.members ??= {};
    this.hasPrefixes ||= name.includes(':');
    const earlier = this.members[name];
    if (!Object.hasOwn(this.members, name)) this.members[name] = value;
    else if (Array.isArray(earlier)) earlier.push(value);
    else this.members[name] = [earlier, value];
  }

  /** Its text, if it has nothing else. */
  finish(): unknown {
    if (this.isParent) return this.finishAsObject();
    if (this.isNil) return null;
    return this.members ? this.finishAsObject() : this.text.trim();
  }

  finishAsObject(): XmlObject {
    const members = this.members ?? {};
    if (this.text !== '') members._text = this.text.trim();
    return this.hasPrefixes ? withoutPrefixes(members) : members;
  }
}

/** A prefix stays only where it tells two names apart, as in a feed with both `link` and `atom:link`. */
function withoutPrefixes(members: XmlObject): XmlObject {
  const uses = new Map<string, number>();
  for (const name in members) uses.set(localName(name), (uses.get(localName(name)) ?? 0) + 1);
  const shortest = (name: string): string => (uses.get(localName(name)) === 1 ? localName(name) : name);
  return Object.fromEntries(Object.entries(members).map(([name, value]) => [shortest(name), value]));
}
