export type { Field, RecordFormat } from './format.ts';
export { fromColumns, fromKeys } from './reshape/from-objects.ts';
export { type FromRowsOptions, fromRows } from './reshape/from-rows.ts';
export type { ReadHook, Rows, SourceFile } from './reshape/source-file.ts';
