import type { ApiKey } from '../dataset/source.ts';

type Place = Pick<ApiKey, 'header' | 'prefix' | 'query'>;

/** A shorter secret could be ordinary data, so it is left in a body. */
const LEAST_HIDDEN_IN_A_BODY = 8;

/** The secrets that requests carry. They are held in private fields, so that logging or serialising this shows nothing. */
export class Credentials {
  readonly #carried = new Map<Place, string>();
  readonly #hidden = new Map<string, RegExp>();

  /** @param keepsBodies for answers that are never stored, and must be read as they came */
  constructor(private readonly keepsBodies = false) {}

  /** Sends a value from now on, instead of the one before it in that place. Both stay hidden. */
  carry(place: Place, value: string): void {
    this.#carried.set(place, value);
    this.hide(value);
  }

  hide(value: string): void {
    this.#hidden.set(value, spellingsOf(value));
  }

  addTo(url: URL, headers: Headers): void {
    for (const [{ header, prefix = '', query }, value] of this.#carried) {
      if (header) headers.set(header, prefix + value);
      if (query) url.searchParams.set(query, value);
    }
  }

  /** Takes the key's parameter out of an address that the source sent back, such as a next link or a redirect. */
  removeFrom(url: URL): void {
    for (const { query } of this.#carried.keys()) {
      if (query && url.searchParams.has(query)) url.searchParams.delete(query);
    }
  }

  redact(text: string, leastLength = 0): string {
    // The longest goes first, since one secret may hold another.
    return [...this.#hidden]
      .filter(([value]) => value.length >= leastLength)
      .sort(([a], [b]) => b.length - a.length)
      .reduce((rest, [, spellings]) => rest.replace(spellings, 'REDACTED'), text);
  }

  /** Hides the secrets in a body that repeats them, as a next link may. */
  redactBody(body: Uint8Array): Uint8Array {
    if (this.keepsBodies || this.#hidden.size === 0) return body;
    // Latin-1 gives back every other byte as it was.
    const text = Buffer.from(body.buffer, body.byteOffset, body.length).toString('latin1');
    const redacted = this.redact(text, LEAST_HIDDEN_IN_A_BODY);
    return redacted === text ? body : Buffer.from(redacted, 'latin1');
  }
}

/** Finds a value however it was echoed: as it is, percent-encoded once or twice, or escaped for JSON. */
function spellingsOf(value: string): RegExp {
  const spellings = [...value].map((character) => {
    if (/[a-z0-9]/i.test(character)) return character;
    const hex = character.charCodeAt(0).toString(16);
    return `(?:\\\\?\\x${hex}|%(?:25)?${hex}|\\\\u00${hex}${character === ' ' ? '|\\+' : ''})`;
  });
  return new RegExp(spellings.join(''), 'gi');
}
