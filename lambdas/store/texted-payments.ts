import { digest } from '../domain/ids.ts';
import { Collection, ttlAt } from './collection.ts';
import { type Key, logTable } from './table.ts';
import { logRetention } from './unfinished.ts';

/** The event that an auto-response texted a payment for. A merchant can publish one payment under several event ids. */
interface TextedPayment {
  responseId: number;
  transactionId: string;
  eventId: string;
}

const keyOf = ({ responseId, transactionId }: TextedPayment): Key => ({
  pk: `texted#${responseId}#${digest(transactionId)}`,
  sk: 'texted',
});

const texted = new Collection<TextedPayment>({
  table: logTable,
  key: keyOf,
  attributes: () => ttlAt(Date.now() + logRetention()),
});

/** Whether this is the first event to ask for the text, or that same event again. */
export async function claimText(wanted: TextedPayment): Promise<boolean> {
  return (await texted.change(keyOf(wanted), (first) => first ?? wanted, 'missing')).eventId === wanted.eventId;
}
