export type { Field, RecordFormat } from './format.ts';
