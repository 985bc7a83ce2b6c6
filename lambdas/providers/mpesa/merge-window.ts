import * as v from 'valibot';
import type { PaymentReport, Report } from '../../domain/report.ts';
import { SECOND } from '../../domain/time.ts';
import type { Reading } from '../driver.ts';
import { AUTHORITY } from './values.ts';

const NOT_A_WINDOW = 'must be a number of seconds from 0 to 30';

export const mergeWindow = v.pipe(
  v.union([v.number(), v.pipe(v.string(), v.trim(), v.decimal(NOT_A_WINDOW), v.transform(Number))], NOT_A_WINDOW),
  v.minValue(0, NOT_A_WINDOW),
  v.maxValue(30, NOT_A_WINDOW),
);

/** An STK callback has the payer's phone and a C2B confirmation the reference, so each can wait for the other. */
function halfOf({ authority, details }: PaymentReport): string | undefined {
  if (details.transaction_type !== 'PAYMENT_IN') return undefined;
  if (details.payment_provider === 'MpesaKeExpress') return 'stk';
  return authority === AUTHORITY.c2b ? 'c2b' : undefined;
}

export function withMergeWindow(reading: Reading, seconds: number): Reading {
  if (seconds === 0 || reading.status !== 'processed') return reading;
  const asHalf = (report: Report): Report => {
    if (report.about !== 'payment' || report.status !== 'STATUS_COMPLETED') return report;
    const name = halfOf(report);
    return name ? { ...report, half: { name, waitMs: Math.round(seconds * SECOND) } } : report;
  };
  return { ...reading, reports: reading.reports.map(asHalf) };
}
