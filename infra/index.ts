export { Lakehouse } from './lakehouse.ts';
export type { LakehouseProps } from './settings/props.ts';
export { LakesmithStack, type LakesmithStackProps } from './stack.ts';
