import { parse } from '@babel/parser';
import type { Program } from '@babel/types';

/** The name in camel case, made longer if JavaScript or the source already uses it. */
export function identifierFor(name: string, source: string, suffix = 'Dataset'): string {
  let identifier = name.replace(/_+(.?)/g, (_, letter: string) => letter.toUpperCase());
  const isFree = (): boolean =>
    !new RegExp(`\\b${identifier}\\b`).test(source) && parsed(`import ${identifier} from '';`) !== undefined;
  while (!isFree()) identifier += suffix;
  return identifier;
}

export function parsed(source: string): Program | undefined {
  try {
    const options = { sourceType: 'unambiguous', createParenthesizedExpressions: true, attachComment: false } as const;
    return parse(source, { ...options, plugins: ['typescript'] }).program;
  } catch {
    return undefined;
  }
}
