/** `1,204 rows`, `1 row`, or the bare number. Grouped by hand, since starting `Intl` costs a short run 20 ms. */
export function count(number: number, noun?: string, plural = `${noun}s`): string {
  const digits = String(number).replace(/\B(?=(\d{3})+$)/g, ',');
  return noun ? `${digits} ${number === 1 ? noun : plural}` : digits;
}

export function percent(share: number): string {
  return `${Number((share * 100).toFixed(1))}%`;
}
