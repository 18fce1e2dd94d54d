import { literal } from '../sql/quoting.ts';

/** How a field's numbers are written, from its `format`. */
export interface NumberStyle {
  readonly mark: 'point' | 'comma';
  /** A currency or a unit, or `''`. */
  readonly symbol: string;
}

/** A format is 1234.5 as the source would write it: `$1,234.5`, `1.234,5 €`, `1234.5%`. */
export function numberStyle(format: string): NumberStyle | undefined {
  const [, before = '', group, mark, after = ''] = /^(\D*)1([.,\s'’]?)234([.,])50*(\D*)$/.exec(format) ?? [];
  const symbols = [before.trim(), after.trim()].filter(Boolean);
  const [symbol = ''] = symbols;
  if (!mark || mark === group || symbols.length > 1 || /^[-+−().,]+$/.test(symbol)) return undefined;
  return { mark: mark === '.' ? 'point' : 'comma', symbol };
}

/** SQL for a text without the symbol, on whichever side of the digits it stands. */
export function withoutSymbol(text: string, symbol: string): string {
  if (symbol === '') return text;
  const padded = String.raw`\pZ*${symbol.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')}\pZ*`;
  return String.raw`regexp_replace(${text}, ${literal(String.raw`^(\D*?)${padded}|${padded}(\D*)$`)}, '\1\2')`;
}
