import { DeltaWorkspace } from './delta/delta-workspace.ts';
import { checkFormat, recordFormat } from './format-version.ts';
import { FolderStore } from './store/folder.ts';
import type { ObjectStore } from './store/store.ts';
import type { WorkspaceOptions } from './store/workspace.ts';

/** An open lake. Close it to free the engine and the scratch folder. */
export class Lake extends DeltaWorkspace {
  private constructor(
    store: ObjectStore,
    options: WorkspaceOptions,
    private started: boolean,
  ) {
    super(store, options);
  }

  /** Opens a folder, `s3://bucket` or a store. Opening writes nothing. */
  static async open(location: string | ObjectStore, options: WorkspaceOptions = {}): Promise<Lake> {
    const store = typeof location === 'string' ? await storeAt(location) : location;
    return new Lake(store, options, await checkFormat(store));
  }

  /** Whether anything has been written here yet. */
  get exists(): boolean {
    return this.started;
  }

  /** Marks the place as a lake, before the first write. */
  async start(): Promise<void> {
    if (!this.started) await recordFormat(this.store);
    this.started = true;
  }
}

/** Runs some work on a lake and closes it, whatever happens. */
export async function withLake<Result>(
  location: string | ObjectStore,
  options: WorkspaceOptions,
  work: (lake: Lake) => Promise<Result>,
): Promise<Result> {
  const lake = await Lake.open(location, options);
  try {
    return await work(lake);
  } finally {
    await lake.close();
  }
}

async function storeAt(location: string): Promise<ObjectStore> {
  if (!location.startsWith('s3://')) return new FolderStore(location);
  const { S3Store } = await import('./store/s3.ts');
  return new S3Store(location);
}
