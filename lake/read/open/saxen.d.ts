/** The part of saxen that is used. The package has no types of its own. */
declare module 'saxen' {
  export class Parser {
    on(event: 'openTag', handler: (name: string, attributes: () => Record<string, string | undefined>) => void): this;
    on(event: 'closeTag' | 'text' | 'cdata', handler: (text: string) => void): this;
    on(event: 'error' | 'warn' | 'attention', handler: () => void): this;
    write(xml: string): this;
    end(): void;
  }
}
