export interface RequestOptions {
  /**
   * A POST is retried like a GET, so it must only ask for data.
   * @default 'GET'
   */
  readonly method?: 'GET' | 'POST';
  /** The body of a POST. */
  readonly json?: unknown;
  /** Query parameters. Those that are `undefined` are left out. */
  readonly query?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  /** Statuses other than 2xx to return as they are, rather than retry or throw. */
  readonly accept?: readonly number[];
  /** Statuses to retry once and return if they come again, such as a 504 that may mean that too much was asked for. */
  readonly acceptIfRepeated?: readonly number[];
  /** Says what is wrong with a 2xx response, such as a body that ends early. It is then retried. */
  readonly check?: (response: SourceResponse) => string | undefined;
}

export interface SourceResponse {
  /** The address asked for, without any API key. A POST's ends in `#post-` and a hash of its body. */
  readonly url: string;
  readonly status: number;
  readonly headers: Headers;
  readonly body: Uint8Array;
  /** When the request was sent, which is the response's time of capture. See `FetchContext.now` for the clock. */
  readonly requestedAt: Date;
  text(): string;
  json<Value = unknown>(): Value;
}

/** Where a secret is kept. It never reaches a manifest, a log or a template. */
export interface Secret {
  /** The environment variable that holds it on a laptop. */
  readonly env: string;
  /** On AWS: the name of the Secrets Manager secret that holds it. */
  readonly secret?: string;
  /** On AWS: the name of the Parameter Store parameter that holds it. */
  readonly parameter?: string;
}

/** Where an API key comes from and where it goes. */
export interface ApiKey extends Secret {
  /** The header to send it in. */
  readonly header?: string;
  /** Text to put before it in the header, such as `Bearer `. */
  readonly prefix?: string;
  /** The query parameter to send it in. */
  readonly query?: string;
}

/** OAuth2's client credentials grant. Each request carries a token, which is renewed when it expires or is refused. */
export interface OAuth2 {
  /** A whole URL, on any origin, or a path under the source's URL. */
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientSecret: Secret;
  /** Names with spaces between them. */
  readonly scope?: string;
  /** Whatever else the request for a token needs, such as an `audience`. */
  readonly parameters?: Readonly<Record<string, string>>;
}

/** How to talk to a source. */
export interface SourceConnection {
  /** The base URL, which `LAKESMITH_<DATASET>_URL` replaces. No request may leave its origin, except by a redirect. */
  readonly url: string;
  /** Headers for every request, beside a `User-Agent`. */
  readonly headers?: Readonly<Record<string, string>>;
  /**
   * The least time between two requests.
   * @default 0
   */
  readonly pauseMs?: number;
  /** Statuses to retry, beside 408, 429 and 5xx. */
  readonly retryStatuses?: readonly number[];
  readonly apiKey?: ApiKey;
  readonly oauth2?: OAuth2;
}

export interface KeepOptions {
  readonly tags?: Readonly<Record<string, string>>;
}

export interface FetchContext<Cursor = unknown> {
  /** Where the accepted batches have got to, or `undefined` before the first. */
  readonly cursor: Cursor | undefined;
  /** The range `[from, to)` to backfill, or `undefined` to fetch what is new. */
  readonly range: { readonly from: Date; readonly to: Date | undefined } | undefined;
  /**
   * When this fetch began. If the source's `Date` header shows this machine's clock to be over a minute out, the fetch
   * starts again on the source's clock.
   */
  readonly now: Date;
  /** Requests a path under the base URL, or a whole URL on the same origin, with time-outs and retries. */
  get(path: string, options?: RequestOptions): Promise<SourceResponse>;
  /** Lands a response in bronze, as part of this batch. Each of its rows can read the `tags` as fields. */
  keep(response: SourceResponse, options?: KeepOptions): Promise<void>;
  /** Whether this slice has used its four minutes. A long fetch should then return `more`. */
  outOfTime(): boolean;
  /** Waits, unless the run is stopped. */
  sleep(milliseconds: number): Promise<void>;
  /** Adds a line to the run's summary. */
  warn(message: string): void;
  /** Moves the progress bar. */
  progress(done: number, total: number): void;
}

export interface FetchResult<Step = unknown> {
  /** What this batch covered, as small JSON. It reaches the cursor only if the batch is accepted. */
  readonly step?: Step;
  /** Asks for another slice: once this batch is published, `fetch` is called again with the new cursor. */
  readonly more?: boolean;
  /** What could not be fetched. What was kept is still published, and the run then fails with this message. */
  readonly failure?: string;
}

/** A source's `fetch` that keeps every page of a JSON API as one batch. */
export interface PagedFetch<Result = void> {
  (context: FetchContext): Promise<Result>;
  /** Whether a batch is the pages of one list, so that a later page is no later word on a key. */
  readonly isCrawl?: boolean;
  /** Whether a batch holds only what is new, and so cannot be a snapshot. */
  readonly isIncremental?: boolean;
  /** Where a page holds its records. The silver tables look there too, unless they say otherwise. */
  readonly recordsAt?: string;
}

/** Where a dataset's bytes come from. */
export interface Source<Cursor = unknown, Step = Partial<Cursor>> extends SourceConnection {
  /**
   * Whether `fetch` honours `range`.
   * @default false
   */
  readonly backfills?: boolean;
  /** Fetches one batch. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a fetch with no cursor has nothing to return
  fetch(context: FetchContext<Cursor>): Promise<FetchResult<Step> | void>;
  /**
   * Folds an accepted batch's step into the cursor. Runs can overlap, so the cursor may have moved since `fetch` saw it.
   * @default the step's keys replace the cursor's
   */
  advance?(cursor: Cursor | undefined, step: Step): Cursor;
}
