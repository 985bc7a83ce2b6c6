import { trim } from './trim.ts';

/** A JSON number as it was written. A float would round long ids and large amounts. */
export class Numeral {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }

  /** Without an exponent or needless zeros: Java writes 254700000101 as `2.54700000101E11`. */
  get decimal(): string {
    const parts = /^(-?)(\d{1,40})(?:\.(\d{1,40}))?(?:e([+-]?\d{1,2}))?$/i.exec(withoutFloatNoise(this.source));
    if (!parts) return this.source;
    const [, sign = '', whole = '', fraction = '', exponent = '0'] = parts;
    const point = whole.length + Number(exponent);
    const digits = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
    const before = digits.slice(0, Math.max(1, point)).replace(/^0+(?=\d)/, '');
    const after = digits.slice(Math.max(1, point)).replace(/0+$/, '');
    return sign + before + (after && `.${after}`);
  }
}

/** Some serializers write every float with 17 digits, which turns 19.99 into 19.989999999999998. */
function withoutFloatNoise(source: string): string {
  if (source.length < 18 || !source.includes('.')) return source;
  const float = Number(source);
  return float.toPrecision(17) === source && String(float).length <= 16 ? String(float) : source;
}

/** A string or number as trimmed text. Null if it is blank, or anything else. */
export function scalarText(value: unknown): string | null {
  if (value instanceof Numeral) return value.decimal;
  if (typeof value === 'number') return Number.isFinite(value) ? new Numeral(String(value)).decimal : null;
  return typeof value === 'string' ? trim(value) || null : null;
}

export const isBlank = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && trim(value) === '');
