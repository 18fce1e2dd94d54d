import anyAscii from 'any-ascii';

const LONGEST = 60;

/** A name that a table or a column can have, in Latin letters, or `''` if the text has nothing to make one of. */
export function snakeCase(text: string): string {
  const name = text
    .normalize('NFKC')
    .replace(/\P{ASCII}/gu, spelling)
    .replace(/^\d+[a-z]?\.\s+(?=\p{L})/u, '')
    .replace(/([a-z])([A-Z])|([A-Z\d])([A-Z][a-z]{2})/g, '$1$3_$2$4')
    .toLowerCase()
    .replaceAll('%', ' percent ')
    .replace(/(^|\s)#(\s|$)/, ' number ')
    .replace(/[^a-z0-9]+/g, '_')
    .replace(/^_/, '');
  return name.slice(0, LONGEST).replace(/_$/, '');
}

/** A letter of any script in Latin ones. A sign such as ° or € only parts words. */
function spelling(character: string, at: number, text: string): string {
  if (!/[\p{L}\p{M}\p{N}]/u.test(character)) return ' ';
  const letters = anyAscii(character).replace(/\W/g, '');
  const isAmongCapitals = /\p{Lu}{2}/u.test(text.slice(Math.max(0, at - 1), at + 2));
  return isAmongCapitals ? letters.toUpperCase() : letters;
}

/** The name, or the first of `name_2`, `name_3` and so on that is free. It is then taken. */
export function claim(name: string, taken: Set<string>): string {
  let free = name;
  for (let number = 2; taken.has(free); number++) free = `${name}_${number}`;
  taken.add(free);
  return free;
}

/** `prizes` as `prize`, as far as English endings tell. */
export function singular(name: string): string {
  return name.replace(/(?<=[^aeiou])(?<!ser|spec|mov)ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<![siu]|ie)s$/, '');
}

export function spaced(name: string): string {
  return name.replaceAll('_', ' ');
}
