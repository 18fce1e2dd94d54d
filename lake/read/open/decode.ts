import { InputError } from '../../support/errors.ts';
import { asUtf8 } from './encoding.ts';
import { headOf, type Scratch } from './file.ts';
import type { Opened } from './unpack.ts';

/** A file that can be read without waiting, as a hook needs. It is in UTF-8, unless it names another `encoding`. */
export interface Decoded extends Opened {
  readonly entries?: ReadonlyMap<string, Decoded | InputError>;
  readonly encoding?: string;
  readonly xml?: typeof import('./xml.ts');
}

/** `asUtf8` tells these apart by content, which is surer than what a file says: it may have been converted since. */
const KNOWN_BY_CONTENT = /^(utf|us-ascii|iso-8859-1$|latin-?1$|windows-1252)/i;

export async function decode(file: Opened, scratch: Scratch): Promise<Decoded> {
  if (file.kind === 'parquet' || file.kind === 'xlsx') return file;
  if (file.entries) {
    const entries = new Map<string, Decoded | InputError>();
    for (const [name, entry] of file.entries) {
      entries.set(name, entry instanceof InputError ? entry : await decode(entry, scratch).catch(asRefusal));
    }
    return { ...file, entries };
  }
  const xml = file.kind === 'xml' ? await import('./xml.ts') : undefined;
  const encoding = xml && /^<\?xml[^>]*encoding=["']([\w.-]{1,30})/.exec(headOf(file.path, 200).toString())?.[1];
  if (encoding && !KNOWN_BY_CONTENT.test(encoding)) return { ...file, xml, encoding };
  const { path } = await asUtf8({ ...file, index: 0 }, scratch);
  return { ...file, path, xml };
}

export function asRefusal(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}
