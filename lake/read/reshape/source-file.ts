/** A bronze file, as a `records.read` hook is offered it. */
export interface SourceFile {
  readonly name: string;
}

/** Gives the records of one file. */
export type ReadHook = (file: SourceFile) => Iterable<unknown>;
