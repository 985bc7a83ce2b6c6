import { Fields } from '../../reading/fields.ts';
import { scalarText } from '../../reading/scalar.ts';
import { readTime } from '../../reading/time.ts';
import { COMPLETED, FAILED, PENDING, vocabulary } from '../reports.ts';

/** When two notices disagree about a field of one payment, the higher number wins. */
export const AUTHORITY = { moneyBack: 0, flat: 1, wrapped: 2 } as const;

/** An event's name says only that a charge or transfer has ended. Its status says how. */
export const outcomeOf = vocabulary({ successful: COMPLETED, succeeded: COMPLETED, failed: FAILED, pending: PENDING });

/** A nested object. In a form its fields are named `customer[email]` or `customer.email`. */
export function groupIn(fields: Fields, group: string): Fields {
  if (fields.has(group)) return fields.object(group);
  const member = new RegExp(String.raw`^\s*${group}(?:\[(\w+)\]|\.(\w+))\s*$`, 'i');
  return new Fields(
    fields.entries.flatMap(([name, value]) => {
      const [, bracketed, dotted = bracketed] = member.exec(name) ?? [];
      return dotted ? [[dotted, value] as const] : [];
    }),
  );
}

const CREATION_TIMES = ['created_at', 'createdAt', 'date_created', 'created_datetime'];

/** Each version of the API has its own name for it, and v4 may give Unix seconds with a fraction. */
export function creationTimeIn(data: Fields): string | null {
  const text = CREATION_TIMES.map((name) => scalarText(data.detail(name))).find(Boolean);
  return readTime(text?.replace(/^(\d{10})\.\d+$/, '$1'), null);
}
