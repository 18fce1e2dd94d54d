import type { RawFile } from '../../../lake/read/open/file.ts';
import type { Noted, Value } from '../text/code.ts';

/** Where the dataset's files come from, as its declaration says it. */
export interface Origin {
  readonly description: string;
  readonly schedule?: Noted;
  readonly source: Value | Noted;
  /** What `source` needs from Lakesmith. */
  readonly imports: readonly string[];
}

/** What `--from` names, as files on disk. */
export interface Sample {
  readonly files: readonly RawFile[];
  /** The file or the folder, if it is the user's own. */
  readonly path?: string;
  readonly origin: Origin;
  /** What to check about the source. */
  readonly notes: readonly string[];
  /** Whether it repeats a credential, and so must not be kept. */
  readonly holdsSecret?: boolean;
}
