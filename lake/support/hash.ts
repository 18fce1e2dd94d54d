import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';

export function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

/** Reads into one buffer, since a stream's new buffer for each chunk costs as much as the hashing. */
export async function sha256OfFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(2 ** 18);
  const file = await open(path);
  try {
    for (;;) {
      const { bytesRead } = await file.read(buffer);
      if (bytesRead === 0) return hash.digest('hex');
      hash.update(buffer.subarray(0, bytesRead));
    }
  } finally {
    await file.close();
  }
}

/** A short name for a JSON value: equal values get equal names. */
export function fingerprint(value: unknown): string {
  return sha256(JSON.stringify(value)).slice(0, 20);
}
