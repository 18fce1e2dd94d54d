/** SQL that works a value out once, where a macro would repeat the work at each mention. */
export function once(value: string, use: (name: string) => string): string {
  return `list_transform([${value}], lambda it: ${use('it')})[1]`;
}

/** SQL for a number's text without its exponent. The point is moved in the text, so that no digit is lost. */
export function inFull(number: string): string {
  const parts = (text: string): string =>
    String.raw`regexp_extract(${text}, '^(?:\+|(-))?(\d*)\.?(\d*)[eE]([+-]?0?\d\d?)$', ['sign', 'whole', 'fraction', 'power'])`;
  const moved = (it: string): string => {
    const padded = `repeat('0', 100) || ${it}['whole'] || ${it}['fraction'] || repeat('0', 100)`;
    const point = `100 + length(${it}['whole']) + try_cast(${it}['power'] as INTEGER)`;
    return `${it}['sign'] || coalesce(nullif(ltrim(left(${padded}, ${point}), '0'), ''), '0')
      || '.' || rtrim(substr(${padded}, ${point} + 1), '0')`;
  };
  return once(number, (it) => String.raw`if(regexp_matches(${it}, '\d\.?[eE]'), ${once(parts(it), moved)}, ${it})`);
}

/** SQL for a number's text if it needs no more decimals than this, or else null. A cast would round it. */
export function withinScale(number: string, scale: number): string {
  return once(number, (it) => String.raw`if(${it} ~ '[+-]?\d*(\.\d{0,${scale}}0*)?', ${it}, null)`);
}
