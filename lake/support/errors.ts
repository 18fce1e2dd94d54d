/**
 * A failure that is explained by its message alone, so it is shown without a stack trace.
 * Each kind sets `name`, which is what a Step Functions retry matches.
 */
export class LakesmithError extends Error {
  override name = 'LakesmithError';
  readonly explained = true;
}

/** A command, a setting or the state machine's input is wrong. */
export class UsageError extends LakesmithError {
  override name = 'UsageError';
}

/** A file or a response cannot be read as the dataset's records. */
export class InputError extends LakesmithError {
  override name = 'InputError';
}

/** A file may well be sound, but is not what the dataset's fields, hooks or SQL ask for. */
export class MismatchError extends InputError {}

/** A batch or a gold table failed a check. Trying again gives the same answer. */
export class QualityError extends LakesmithError {
  override name = 'QualityError';
}

/** A source refused the request for good. */
export class SourceError extends LakesmithError {
  override name = 'SourceError';
}

/** A source is failing for now, and a later attempt may succeed. */
export class SourceUnavailableError extends LakesmithError {
  override name = 'SourceUnavailableError';
}

/** A dataset's own definition or SQL holds a mistake. */
export class DatasetError extends LakesmithError {
  override name = 'DatasetError';
}

/** The lake cannot be read or written as asked. */
export class LakeError extends LakesmithError {
  override name = 'LakeError';
}

/** An object in the lake is missing, or is not what was written. */
export class DamagedFileError extends LakesmithError {
  override name = 'DamagedFileError';
}

/** Another writer got there first. Whoever catches it reads again and recomputes. */
export class ConflictError extends LakesmithError {
  override name = 'ConflictError';
}

/** Tests a property rather than the class, because a user's dataset may hold its own copy of this module. */
export function isExplained(error: unknown): error is LakesmithError {
  return error instanceof Error && 'explained' in error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Whether DuckDB could not make sense of a file, rather than being stopped or short of memory. */
export function isDuckDbFileError(error: unknown): boolean {
  return !/^(INTERRUPT|Interrupt|Out of Memory)/.test(messageOf(error)) && (error as Error).name !== 'AbortError';
}
