/** A dataset that is ready to be written. */
export interface Draft {
  /** By path in the dataset's folder: the text, or a file to copy. */
  readonly files: Readonly<Record<string, string | { readonly copyOf: string }>>;
  /** What to say before the files are listed, and after. */
  readonly findings: readonly string[];
  readonly next: readonly string[];
}

/** Where the dataset is going. */
export interface Project {
  /** The dataset's own folder. */
  readonly folder: string;
  /** The config file, relative to that folder. */
  readonly config: string;
  /** An expression for the path of the command line. */
  readonly cli: string;
  /** The tables of the other datasets, with their zones. */
  readonly tables: readonly string[];
  /** What a command needs in order to find the config. */
  readonly flags: string;
}

export const TEST_FILE = 'dataset.test.mjs';
