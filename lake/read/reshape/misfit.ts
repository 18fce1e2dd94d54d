/** A file is not laid out as a hook expects, so it may be another table's. The message continues the file's name. */
export class Misfit extends Error {
  override name = 'Misfit';
}

/** Tests the name rather than the class, because a user's dataset may hold its own copy of this module. */
export function isMisfit(error: unknown): error is Misfit {
  return error instanceof Error && error.name === 'Misfit';
}
