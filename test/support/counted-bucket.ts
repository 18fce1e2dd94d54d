import { onTestFinished, vi } from 'vitest';
import { FolderStore } from '../../lake/store/folder.ts';
import { S3Store } from '../../lake/store/s3.ts';
import type { Operation } from './faulty-store.ts';
import { temporaryFolder } from './lake.ts';

/** For the current test, keeps every bucket's objects in one folder, and notes the requests that S3 would get. */
export function countedBucket() {
  const store = new FolderStore(temporaryFolder());
  let requests: Operation[] = [];
  for (const method of ['read', 'localFile', 'list', 'create', 'replace', 'delete'] as const) {
    const spy = vi.spyOn(S3Store.prototype, method).mockImplementation((key: string, ...rest: unknown[]) => {
      requests.push({ method, key });
      return (store[method] as any)(key, ...rest);
    });
    onTestFinished(() => spy.mockRestore());
  }
  return {
    location: 's3://lake',
    folder: store.location,
    /** The requests that some work makes, and how many are billed at each price. */
    async count(work: () => Promise<unknown>) {
      requests = [];
      await work();
      const gets = requests.filter(({ method }) => method === 'read' || method === 'localFile').length;
      return { puts: requests.length - gets, gets, requests };
    },
  };
}
