import type { SourceResponse } from '../dataset/source.ts';
import { SourceError } from '../support/errors.ts';

export function toResponse(received: Omit<SourceResponse, 'text' | 'json'>): SourceResponse {
  const text = (): string => decode(received.body);
  return {
    ...received,
    text,
    json<Value>(): Value {
      try {
        return JSON.parse(text());
      } catch {
        // The parser's own message quotes the body, which may be private.
        throw new SourceError(`${received.url} did not answer with whole JSON. Check the source's URL and path.`);
      }
    },
  };
}

/** Goes by the body first, since some APIs label their JSON as HTML and some proxies label their pages as nothing. */
export function isHtml({ body, headers }: SourceResponse): boolean {
  const start = decode(body.subarray(0, 1024)).trimStart();
  if (/^(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype\s+html|html|head|body)[\s>]/is.test(start)) return true;
  return /^<(?!\?xml)/.test(start) && /^text\/html/i.test(headers.get('content-type') ?? '');
}

/** UTF-8, unless a byte-order mark says UTF-16. The mark is dropped. */
function decode(bytes: Uint8Array): string {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  return new TextDecoder(mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8').decode(bytes);
}

/** The body, or `undefined` if it is not whole JSON. */
export function jsonIn(response: SourceResponse): unknown {
  try {
    return response.json();
  } catch {
    return undefined;
  }
}
