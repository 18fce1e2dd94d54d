import { statSync } from 'node:fs';
import { headOf } from '../../../lake/read/open/file.ts';
import { type Part, WHOLE_BYTES } from './reading.ts';

const HEAD_BYTES = 2 ** 22;

export function isLarge(path: string): boolean {
  return statSync(path).size > WHOLE_BYTES;
}

/** A JSON document, or as much of a large one as shows its shape. JSON Lines is a list of documents. */
export function outlineOf({ file, path }: Pick<Part, 'file' | 'path'>): unknown {
  return (isLarge(path) ? startOf(path) : undefined) ?? file.json();
}

/** The head of the file, cut after its last whole array or object, with the brackets around that closed. */
function startOf(path: string): unknown {
  const text = headOf(path, HEAD_BYTES).toString().trimStart();
  const documents: string[] = [];
  let [closers, start, cut] = ['', 0, { end: 0, closers: '' }];
  for (const { 0: token, index } of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*(?:"|\\?$)|[[\]{}]/g)) {
    if (token === '[' || token === '{') closers = (token === '[' ? ']' : '}') + closers;
    if (token !== ']' && token !== '}') continue;
    closers = closers.slice(1);
    if (cut.end === 0 || closers.length <= cut.closers.length) cut = { end: index + 1, closers };
    else if (index - cut.end > HEAD_BYTES / 4) cut = { end: index + 1, closers };
    if (closers !== '') continue;
    documents.push(text.slice(start, index + 1));
    start = index + 1;
  }
  try {
    return JSON.parse(documents.length > 0 ? `[${documents.join()}]` : text.slice(0, cut.end) + cut.closers);
  } catch {
    return undefined;
  }
}
