import type { OAuth2, SourceResponse } from '../dataset/source.ts';
import { errorIn } from '../support/stated-error.ts';
import { SourceClock } from './clock.ts';
import { Credentials } from './credentials.ts';
import type { Exchange } from './exchange.ts';
import { type Failure, failureOfStatus } from './failure.ts';
import { routeTo } from './proxy.ts';
import { jsonIn } from './response.ts';
import { withRetries } from './retry.ts';
import { isSendable, readSecret } from './secret.ts';

const BEARER = { header: 'authorization', prefix: 'Bearer ' };
const BASIC = { header: 'authorization', prefix: 'Basic ' };
const REFUSED = [400, 401, 403];
const REMEDY = 'Check oauth2.tokenUrl, clientId and scope, and the client secret.';

/** The share of its stated life for which a token is used, so that it does not expire on the way. */
const LIFE_USED = 0.9;

export interface TokenEndpoint extends Pick<Exchange, 'url' | 'limits' | 'signal'> {
  readonly userAgent: string;
}

/** Keeps a live access token among a client's credentials. */
export class Tokens {
  /** Counts the tokens, so that requests refused together renew theirs once. */
  issued = 0;
  private expiresAt = Number.NEGATIVE_INFINITY;
  private renewing: Promise<void> | undefined;
  #secret: string | undefined;
  /** The standard has every server take the secret in a header, but many take it only in the body. */
  private inBody = false;

  constructor(
    private readonly grant: OAuth2,
    private readonly endpoint: TokenEndpoint,
    private readonly credentials: Credentials,
  ) {}

  async ensure(): Promise<void> {
    if (performance.now() < this.expiresAt) return;
    this.renewing ??= this.renew().finally(() => {
      this.renewing = undefined;
    });
    await this.renewing;
  }

  discard(issued: number): void {
    if (issued === this.issued) this.expiresAt = Number.NEGATIVE_INFINITY;
  }

  private async renew(): Promise<void> {
    this.#secret ??= await readSecret(this.grant.clientSecret, 'oauth2.clientSecret');
    this.credentials.hide(this.#secret);
    const askedAt = performance.now();
    let response = await this.ask(this.#secret);
    if (!tokenIn(response)) {
      this.inBody = true;
      response = await this.ask(this.#secret);
    }
    this.credentials.carry(BEARER, tokenIn(response) as string);
    const seconds = Number(response.json<{ expires_in?: unknown }>().expires_in);
    this.expiresAt = seconds > 0 ? askedAt + seconds * 1000 * LIFE_USED : Number.POSITIVE_INFINITY;
    this.issued++;
  }

  /** The answer lacks a token only if the secret went in a header, and is worth sending in the body. */
  private async ask(secret: string): Promise<SourceResponse> {
    const { clientId, scope, parameters } = this.grant;
    const { userAgent, ...endpoint } = this.endpoint;
    const credentials = new Credentials(true);
    credentials.hide(secret);
    if (!this.inBody) credentials.carry(BASIC, btoa([clientId, secret].map(encodeURIComponent).join(':')));
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(scope && { scope }),
      ...parameters,
      ...(this.inBody && { client_id: clientId, client_secret: secret }),
    }).toString();
    const headers = new Headers({
      'user-agent': userAgent,
      accept: 'application/json',
      'content-type': 'application/x-www-form-urlencoded',
    });

    const judge = (response: SourceResponse): Failure | undefined => {
      const { status } = response;
      const reply = jsonIn(response);
      if (tokenIn(response)) return undefined;
      if (status < 300 && reply === undefined) return { cause: `answered ${status}, but it is not whole JSON` };
      if (!this.inBody && (status < 300 || REFUSED.includes(status))) return undefined;
      const redact = (text: string): string => credentials.redact(text);
      if (status < 300) {
        return { cause: `answered ${status}, but ${errorIn(reply, redact) ?? 'with no access_token'}`, remedy: REMEDY };
      }
      const failure = failureOfStatus(response, [], redact);
      return failure.remedy && status !== 407 ? { ...failure, remedy: REMEDY } : failure;
    };
    // Another server's clock says nothing of the source's.
    const [route, clock] = [await routeTo(endpoint.url), new SourceClock()];
    return withRetries({ ...endpoint, headers, body, credentials, route, clock }, { judge });
  }
}

function tokenIn(response: SourceResponse): string | undefined {
  const token = (jsonIn(response) as { access_token?: unknown } | null | undefined)?.access_token;
  return response.status < 300 && typeof token === 'string' && isSendable(token) ? token : undefined;
}
