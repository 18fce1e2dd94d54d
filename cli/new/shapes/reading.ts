import type { CapturedAt } from '../../../lake/read/format.ts';
import type { JsonPath } from '../../../lake/read/layout.ts';
import type { RawFile } from '../../../lake/read/open/file.ts';
import type { FileKind, SourceFile } from '../../../lake/read/reshape/source-file.ts';
import type { ColumnType } from '../../../lake/sql/schema.ts';

/** A value that the records of a sample have. */
export interface Field {
  readonly path: JsonPath;
  /** What to name its column after. */
  readonly label: string;
  readonly optional?: boolean;
  /** Whether the file itself has it as a number, rather than as text that spells one. */
  readonly isNumber?: boolean;
  /** Its type, where the file or the shape leaves no choice. */
  readonly type?: ColumnType;
  /** Whether it comes from around the record: from the envelope, or from its parent. */
  readonly isInherited?: boolean;
  /** Whether the shape makes it part of any key, as it does a parent's key or the year of an unpivoted value. */
  readonly identifies?: boolean;
  /** What the source calls it in words, and what to add to that, such as a unit. */
  readonly description?: string;
  readonly remark?: string;
}

/** How to get one table's records out of a sample's files, and what they hold. */
export interface Reading {
  /** What the source calls the records, if anything. */
  readonly name: string;
  readonly files: readonly RawFile[];
  readonly fields: readonly Field[];
  /** The source of its `read` property. */
  readonly hook?: string;
  readonly recordsAt?: string;
  /** False where other files of the sample are other tables', though they may have these fields too. */
  readonly shared?: false;
  readonly capturedAt?: string | CapturedAt;
  /** Whether fields are found by a header, whatever its case and punctuation. */
  readonly hasHeader?: boolean;
  readonly delimiter?: string;
  /** What the user should check. */
  readonly notes?: readonly string[];
  readonly children?: readonly Child[];
}

/** A list of records inside each record. */
export interface Child {
  /** Whether no parent's list is empty. */
  readonly isNeverEmpty: boolean;
  /** @param numbered whether to give each record its position in the list, where the shape allows it */
  read(inherited: readonly Field[], numbered: boolean): Promise<Reading>;
}

/** Opens each of some files in turn. */
export interface Files {
  readonly all: readonly RawFile[];
  each(visit: (file: SourceFile, path: string) => void): Promise<void>;
}

/** Where one file was found to hold records. Other files of the sample may hold more of them. */
export interface Place {
  readonly kind: FileKind;
  /** The records that a file has there. It may throw for a file of another shape. */
  peek(file: SourceFile): Iterable<unknown>;
  read(files: Files): Promise<Reading>;
}

/** A file, or an entry of an archive, with the expression that a hook reaches it by. */
export interface Part {
  readonly file: SourceFile;
  /** The file itself, or the archive that it is in. */
  readonly root: SourceFile;
  /** Its unpacked bytes on disk. */
  readonly path: string;
  readonly code: string;
  readonly name: string;
}

/** Past this size a file is streamed wherever its shape allows it. */
export const WHOLE_BYTES = 24 * 2 ** 20;

/** `geometry.coordinates[0]` */
export function pathText(path: JsonPath): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : `${index ? '.' : ''}${step}`)).join('');
}

/** Whether a path's text would be split somewhere else than between its keys. */
export function isAwkward(step: string | number): boolean {
  return typeof step === 'string' && !/^[^.[]+$/.test(step);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Number);
}

export function isScalar(value: unknown): boolean {
  return !isRecord(value) && !Array.isArray(value);
}

export function firstOf<Item>(items: Iterable<Item>, most: number): Item[] {
  const first: Item[] = [];
  for (const item of items) if (first.push(item) === most) break;
  return first;
}
