export type {
  ApiKey,
  FetchContext,
  FetchResult,
  RequestOptions,
  Source,
  SourceResponse,
} from '../dataset/source.ts';
export {
  type DownloadCursor,
  download,
  pagedByCursor,
  pagedByNextLink,
  pagedByNumber,
  pagedByOffset,
} from './paging.ts';
