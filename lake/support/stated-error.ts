/** Many sources answer a failed request with the status 200, and say so only in the JSON. */

const REASON_LENGTH = 240;

/** These patterns are for keys in lower case, with only their letters. */
const ERROR_KEY = /^(odata)?(errors?|err|exceptions?|fault)(messages?|msg|description|text|code)?$/;
const SUCCESS_KEY = /^(ok|success|successful|succeeded|issuccess)$/;
const STATUS_KEY = /^(status|stat|result|statuscode|code)$/;
const REMARK_KEY = /^(messages?|msg|detail|reason|info|information|note)$/;
const ENVELOPE_KEY = /^(meta|metadata|status|header|responseheader|response|result)$/;

const FAILED =
  /^([45]\d\d|(request_)?(error|fail|failed|failure|denied|not_processed)|invalid_request|over_\w+_limit|(?!no_)\w+_(error|exceeded)|rate_?limited|throttled|unauthori[sz]ed|forbidden|n(ot)?_?ok)$/i;
/** A remark that is plainly bad news. One that only names a limit may stand on every page. */
const COMPLAINT =
  /(server|internal|unknown|unexpected) error|error (has )?occurred|(limit|quota) (\w+ ){0,2}(exceeded|reached)|rate.?limited|too many requests|timed out|(service|temporarily) unavailable|invalid (api.?)?key|^(unauthori[sz]ed|forbidden|access denied)/i;
const NO_ERROR = /^(|0+|200|ok|none|null|false|success|no errors?)\.?$/i;

/**
 * Says what error a parsed JSON reply states, if it states one, in words that suit a request's `check`.
 * `"error": null`, `"errors": []` and their like state none.
 */
export function errorIn(reply: unknown, redact = (text: string): string => text): string | undefined {
  for (const part of [reply, ...valuesAt(reply, ENVELOPE_KEY)]) {
    const error = valuesAt(part, ERROR_KEY).find(isError);
    const status = valuesAt(part, STATUS_KEY).find((value) => !isObject(value) && FAILED.test(String(value)));
    const isRefusal = valuesAt(part, SUCCESS_KEY).some((value) => /^(false|0)$/i.test(String(value)));
    if (!error && !status && !isRefusal && !COMPLAINT.test(remarkIn(part) ?? '')) continue;
    const reason =
      wordsOf(error) ?? remarkIn(part) ?? (status ? String(status) : JSON.stringify(error ?? { success: false }));
    return `it states an error: "${shorten(redact(reason))}"`;
  }
  return undefined;
}

/** The error of a reply that has a list for its records, and nothing in it. */
export function errorInPlaceOfRecords(reply: unknown): string | undefined {
  const lengths = listLengths(reply);
  return lengths.length > 0 && lengths.every((length) => length === 0) ? errorIn(reply) : undefined;
}

/** A reply's word to its reader, which may or may not be bad news. */
export function remarkIn(reply: unknown): string | undefined {
  return valuesAt(reply, REMARK_KEY).map(wordsOf).find(Boolean);
}

/** One line, without the control characters that could drive a terminal or forge a log entry. */
export function shorten(text: string): string {
  const line = text.replace(/[\s\p{C}]+/gu, ' ').trim();
  return line.length > REASON_LENGTH ? `${line.slice(0, REASON_LENGTH)}…` : line;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function isError(value: unknown): boolean {
  if (!isObject(value)) return !NO_ERROR.test(String(value).trim());
  return Object.values(value).some(isError);
}

function wordsOf(value: unknown): string | undefined {
  if (Array.isArray(value)) return wordsOf(value[0]);
  if (isObject(value)) return remarkIn(value);
  return typeof value === 'string' && value ? value : undefined;
}

function listLengths(value: unknown, depth = 0): number[] {
  if (Array.isArray(value)) return [value.length];
  if (!isObject(value) || depth === 4) return [];
  const others = Object.entries(value).filter(([key]) => ![ERROR_KEY, REMARK_KEY].some((is) => is.test(plain(key))));
  return others.flatMap(([, inner]) => listLengths(inner, depth + 1));
}

function valuesAt(value: unknown, keys: RegExp): unknown[] {
  if (!isObject(value) || Array.isArray(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) => (keys.test(plain(key)) ? [inner] : []));
}

function plain(key: string): string {
  return key.toLowerCase().replace(/[^a-z]/g, '');
}
