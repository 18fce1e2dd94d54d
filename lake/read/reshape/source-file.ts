export type FileKind = 'json' | 'csv' | 'xml' | 'xlsx' | 'zip' | 'parquet';

/** Rows of cells, in which an empty cell is null. Blank rows are kept, so the fifth is row 5 of the file. */
export interface Rows extends Iterable<readonly (string | null)[]> {
  /** What separates the cells, in a CSV file. */
  readonly delimiter?: string;
  /** Whether a row may end before the last column, as in a sheet. In a CSV file that is damage. */
  readonly isSparse?: boolean;
  /** Adds a warning to the run. The cause continues a sentence that starts with the file's name. */
  readonly warn?: (cause: string) => void;
}

export interface RowsOptions {
  /** @default the only visible sheet */
  readonly sheet?: string;
  /** @default whichever of `,` `;` tab and `|` gives regular rows */
  readonly delimiter?: string;
}

// biome-ignore lint/suspicious/noExplicitAny: what a hook takes from a file is checked afterwards, by the table's fields
export type Untyped = any;

/** A bronze file, as a `records.read` hook is offered it. Asking for what it does not have leaves it to other tables. */
export interface SourceFile {
  /** Its file name, the last part of its address, or its name in a zip. */
  readonly name: string;
  /** The URL that it was fetched from. */
  readonly address?: string;
  /** What the request for it was about, such as the values of `each`. */
  readonly tags: Readonly<Record<string, string>>;
  readonly kind: FileKind;
  /** A workbook's visible sheets. */
  readonly sheets: readonly string[];
  /** The files in a zip. */
  readonly entries: readonly string[];
  /** The whole document, or an array of them if there are several, as in JSON Lines. */
  json<Document = Untyped>(): Document;
  /** The records of JSON of any size, one at a time: those in the array at a path, or in a bare array or JSON Lines. */
  records<Item = Untyped>(at?: string): Iterable<Item>;
  /** A CSV file, a sheet, or a JSON array of arrays. */
  rows(options?: RowsOptions): Rows;
  /** The whole document. An element is its text, or an object of its attributes, its children and its `_text`. */
  xml<Document = Untyped>(): Document;
  /** Each element whose path ends with these names, one at a time. Its `_parent` is the element around it. */
  xml<Item = Untyped>(name: string, ...inner: string[]): Iterable<Item>;
  /** The file in a zip that has this name, in whichever folder, or the only one that matches. */
  entry(name: string | RegExp): SourceFile;
}

/** Gives the records of one file, or nothing if the file is another table's. */
export type ReadHook = (file: SourceFile) => Iterable<unknown> | null | undefined;
