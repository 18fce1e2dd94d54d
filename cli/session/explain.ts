import { codeOf, isExplained, messageOf } from '../../lake/support/errors.ts';

const DISK_REMEDIES: Readonly<Record<string, string>> = {
  EACCES: 'Check its permissions, or choose another place.',
  EPERM: 'Check its permissions. A lake needs a file system that has hard links.',
  EROFS: 'Choose a place that can be written.',
  ENOTDIR: 'A part of that path is a file, where a folder is needed.',
  EEXIST: 'A part of that path is a file, where a folder is needed.',
  EISDIR: 'That is a folder, where a file is needed.',
  ENOENT: 'Check the path.',
};

/** Any failure as a message with a remedy. Only LAKESMITH_DEBUG adds a stack trace. */
export async function explain(error: unknown): Promise<string> {
  if (process.env.LAKESMITH_DEBUG && error instanceof Error) return `${error.stack}`;
  if (isExplained(error)) return error.message;
  const message = messageOf(error);
  if (/ENOSPC|EDQUOT|EFBIG|No space left|quota exceeded|File too large/i.test(message)) {
    return `The disk is full (${message}). No table is harmed. Free some space for the lake and for TMPDIR, then run again.`;
  }
  if (/Out of Memory Error/.test(message)) {
    return `${message.split('\n')[0]}. No table is harmed. Give DuckDB more with LAKESMITH_MEMORY_MB, then run again.`;
  }
  const remedy = DISK_REMEDIES[codeOf(error) ?? ''];
  if (remedy) return `${message}. ${remedy}`;
  const { explainAwsError } = await import('../stack/errors.ts');
  const fromAws = explainAwsError(error);
  return isExplained(fromAws) ? fromAws.message : `${message} (Set LAKESMITH_DEBUG=1 to see where this came from.)`;
}
