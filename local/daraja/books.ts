import { randomBytes } from 'node:crypto';

/** Money that reached a shortcode, whether or not anybody was told. */
export interface Payment {
  receipt: string;
  shortcode: string;
  isTill: boolean;
  phone: string;
  /** Whole shillings. */
  amount: number;
  /** Empty on a till. */
  reference: string;
  paidAt: number;
}

/** A payment prompt on a phone. */
export interface Prompt extends Omit<Payment, 'receipt' | 'paidAt'> {
  checkoutRequestId: string;
  callbackUrl: string;
  /** Null while the prompt is open. */
  resultCode: number | null;
  /** Set once it is paid. */
  receipt: string | null;
  queries: number;
  /** Set once its STK callback has got a 200. */
  wasCallbackTaken?: true;
}

/** All that the stand-in knows, as plain data. */
export interface Books {
  payments: Payment[];
  prompts: Prompt[];
  /** By shortcode. */
  registeredUrls: Record<string, { confirmation: string; validation: string; responseType: string }>;
  pullShortcodes: string[];
}

export const emptyBooks = (): Books => ({ payments: [], prompts: [], registeredUrls: {}, pullShortcodes: [] });

export const newReceipt = (): string => `T${randomBytes(5).toString('hex').slice(1).toUpperCase()}`;
export const newCheckoutRequestId = (): string => `ws_CO_${randomBytes(10).toString('hex')}`;
