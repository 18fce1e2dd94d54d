/** A decimal that no JavaScript number spells exactly, such as one of 38 digits. */
export class Digits {
  constructor(private readonly text: string) {}

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

/** A decimal, given as text: a number if that prints as the same digits, give or take zeros at the end. */
export function exactly(decimal: string): number | Digits {
  const text = decimal.replace(/^(-?)\./, '$10.');
  const shortest = text.includes('.') ? text.replace(/\.?0*$/, '') : text;
  return String(Number(text)) === shortest ? Number(text) : new Digits(text);
}

/** A number with at least `scale` digits after its point: 12.5 becomes 12.50. `toFixed` would make digits up. */
export function toScale(value: number, scale: number): Digits {
  const [whole, fraction = ''] = String(value).split('.');
  return new Digits(`${whole}.${fraction.padEnd(scale, '0')}`);
}
