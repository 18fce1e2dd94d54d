export { type DroppedOptions, dropped } from '../dataset/dropped.ts';
export type {
  ApiKey,
  FetchContext,
  FetchResult,
  OAuth2,
  RequestOptions,
  Source,
  SourceResponse,
} from '../dataset/source.ts';
export { errorIn } from '../support/stated-error.ts';
export { type DownloadCursor, download } from './download.ts';
export { pagedByCursor, pagedByNextLink, pagedByNumber, pagedByOffset } from './paging.ts';
export type { Since } from './since.ts';
