import type { Prompt } from './books.ts';

export const RESULT_CODES = { paid: 0, noFunds: 1, cancelled: 1032, unreachable: 1037 } as const;

/** How a prompt ends, and which of M-Pesa's callbacks are never sent. */
export interface Ending {
  resultCode: number;
  /** @default - a random one */
  receipt?: string;
  lost?: readonly ('stk' | 'confirmation')[];
}

/** Null leaves the prompt open. */
export type Customer = (prompt: Pick<Prompt, 'phone' | 'reference'>) => Ending | null;

export const TEST_PHONES = {
  pays: '254700000001',
  cancels: '254700000002',
  timesOut: '254700000003',
  paysWithCallbacksLost: '254700000004',
  hasNoFunds: '254700000005',
} as const;

const ENDINGS: Record<string, Ending> = {
  [TEST_PHONES.cancels]: { resultCode: RESULT_CODES.cancelled },
  [TEST_PHONES.timesOut]: { resultCode: RESULT_CODES.unreachable },
  [TEST_PHONES.paysWithCallbacksLost]: { resultCode: RESULT_CODES.paid, lost: ['stk', 'confirmation'] },
  [TEST_PHONES.hasNoFunds]: { resultCode: RESULT_CODES.noFunds },
};

/** Any phone that is not a test phone pays. */
export const byTestPhone: Customer = ({ phone }) => ENDINGS[phone] ?? { resultCode: RESULT_CODES.paid };
