import { unescape as decode } from 'node:querystring';
import { UsageError } from '../../../lake/support/errors.ts';

/** A parameter that holds a credential, by its name. */
const SECRET_NAME =
  /(^|[_.-])(key|app_?id|token|secret|password|passwd|pass|pwd|auth|authorization|sig|signature|credential|jwt)$|(api|app|access|subscription|registration|service|user|auth)(key|token)$/i;

/** Names that end as a credential's does, and are part of paging or of the question. */
const NO_SECRET = /(page|next|continuation|resumption|sort|series|start)[_.-]?(token|key)$/i;

/** A URL, with the credential that it holds set apart. */
export interface Address {
  /** The URL without the credential. */
  readonly url: URL;
  readonly secret?: {
    readonly value: string;
    readonly query?: string;
    readonly header?: string;
    readonly prefix?: string;
  };
}

export function isAddress(text: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(text);
}

/** Long, and a jumble of letters and digits. */
function looksRandom(text: string): boolean {
  const isJumble = /^[\w+/=~.-]{20,}$/.test(text) && /[A-Za-z\d]{16}/.test(text);
  return isJumble && (text.match(/\d[A-Za-z]/g)?.length ?? 0) >= 3;
}

export function addressIn(text: string): Address {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new UsageError('--from takes a file, a folder, or a URL that starts with http:// or https://.');
  }
  url.hash = '';
  const secrets: NonNullable<Address['secret']>[] = [];
  if (url.username || url.password) {
    const pair = [url.username, url.password].map((part) => decode(part)).join(':');
    secrets.push({ value: Buffer.from(pair).toString('base64'), header: 'Authorization', prefix: 'Basic ' });
    [url.username, url.password] = ['', ''];
  }
  for (const [query, value] of [...url.searchParams]) {
    const isSecret = SECRET_NAME.test(query) || (looksRandom(value) && !/id$|cursor|after/i.test(query));
    if (!isSecret || NO_SECRET.test(query) || value === '') continue;
    secrets.push({ value, query });
    url.searchParams.delete(query);
  }
  if (secrets.length <= 1) return { url, secret: secrets[0] };
  const names = secrets.map(({ query }) => query ?? 'the password').join(' and ');
  throw new UsageError(
    `The URL holds several credentials (${names}), and a source takes one. Save its reply as a file, and start from that.`,
  );
}

/** A key in the path cannot be told from a document's id, and `apiKey` has no place for one. */
export function mayHideSecret({ pathname }: URL): boolean {
  return pathname.split('/').some((part) => looksRandom(part.replace(/\.\w+$/, '')));
}
