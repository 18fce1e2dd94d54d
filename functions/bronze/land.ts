import { extname } from 'node:path';
import type { Lake } from '../../lake/lake.ts';
import type { Body } from '../../lake/store/store.ts';
import type { LandedFile } from '../ledger/manifest.ts';

/** Stores a file in bronze under its own hash, so that a retry or an unchanged capture stores nothing twice. */
export async function land(
  lake: Lake,
  dataset: string,
  body: Body,
  file: Omit<LandedFile, 'key'>,
): Promise<LandedFile> {
  const extension = /^\.[a-z]{1,8}$/.exec(extname(file.origin.split('?')[0] as string).toLowerCase())?.[0] ?? '';
  const key = `bronze/${dataset}/files/${file.sha256}${extension}`;
  lake.signal?.throwIfAborted();
  if ((await lake.store.create(key, body)) && !(body instanceof Uint8Array)) lake.remember(key, body.file);
  return { key, ...file };
}
