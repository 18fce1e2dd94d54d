import { existsSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { FolderStore } from '../../lake/store/folder.ts';

/** Downloads as a bucket does, and notes the most copies that were on disk at once. */
export class DownloadingStore extends FolderStore {
  private readonly copies: string[] = [];
  most = 0;

  override async localFile(key: string, spare = '') {
    const path = await super.localFile(key);
    if (!path) return undefined;
    await copyFile(path, spare);
    this.copies.push(spare);
    this.most = Math.max(this.most, this.copies.filter((copy) => existsSync(copy)).length);
    return spare;
  }
}
