import { type RawFile, refusal } from './file.ts';
import { MAX_UNPACKED_BYTES, MAX_UNZIP_RATIO, mebibytes } from './limits.ts';

/** So little is harmless at any ratio. */
const ALWAYS_ALLOWED = 2 ** 24;

/** What one stored file may unpack to. All that is inside it draws on the same allowance, so bombs cannot be stacked. */
export class Allowance {
  isExceeded = false;
  private spent = 0;

  constructor(
    private readonly file: RawFile,
    private readonly storedBytes: number,
  ) {}

  spend(bytes: number): void {
    this.spent += bytes;
    this.isExceeded = this.spent > Math.min(MAX_UNPACKED_BYTES, this.byRatio());
    this.check(this.spent);
  }

  /** Refuses the file if one reading of it comes to so many bytes. */
  check(bytes: number): void {
    if (bytes > this.byRatio()) {
      const cause = `unzips to more than the limit of ${MAX_UNZIP_RATIO} times its size`;
      throw refusal(this.file, cause, 'If it really holds records, unzip it first or save them as CSV');
    }
    if (bytes > MAX_UNPACKED_BYTES) {
      const cause = `unzips to more than the limit of ${mebibytes(MAX_UNPACKED_BYTES)}`;
      throw refusal(this.file, cause, 'Split it into smaller files');
    }
  }

  private byRatio(): number {
    return Math.max(this.storedBytes * MAX_UNZIP_RATIO, ALWAYS_ALLOWED);
  }
}
