import { createHash } from 'node:crypto';
import type { SourceResponse } from '../dataset/source.ts';
import { SourceError } from '../support/errors.ts';

/** Where a crawl has been. Pages are told apart by their records, since a timestamp around them may always differ. */
export class Trail {
  private readonly seen = new Set<string>();
  private largest = 0;
  private last: readonly unknown[] = [];

  addPage(rows: readonly unknown[], { url }: SourceResponse): void {
    if (rows.length > 0 && !this.add(rows)) {
      throw new SourceError(
        `${url} repeats an earlier page, so the crawl would never end. ` +
          'Check the name of the paging parameter, or set "total" if the source repeats its last page.',
      );
    }
    this.largest = Math.max(this.largest, rows.length);
    this.last = rows;
  }

  /** Says whether the request is a new one. */
  addRequest(request: object): boolean {
    return this.add(request);
  }

  /** Whether the last page was short, and these are its records again. */
  endsShortWith(rows: readonly unknown[]): boolean {
    return this.last.length < this.largest && JSON.stringify(rows) === JSON.stringify(this.last);
  }

  private add(value: object): boolean {
    const fingerprint = createHash('sha256').update(JSON.stringify(value)).digest('base64');
    return this.seen.size < this.seen.add(fingerprint).size;
  }
}
