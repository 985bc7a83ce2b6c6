import { hash } from 'node:crypto';
import { hashOfShown } from '../../domain/phone.ts';
import type { PaymentReport, Report } from '../../domain/report.ts';
import { quoteSafely } from '../../reading/unreadable.ts';
import type { Reading } from '../driver.ts';
import { processed, rejected } from '../reports.ts';
import { AUTHORITY } from './values.ts';

/**
 * Applies the app's `shortcodes` setting. A payment to any other shortcode is rejected, and a transfer between two of
 * them is neither income nor spending.
 */
export function applyShortcodes(reading: Reading, shortcodes: readonly string[]): Reading {
  if (reading.status !== 'processed' || shortcodes.length === 0) return reading;
  const reason = reading.reports.map((report) => findShortcodeProblem(report, shortcodes)).find(Boolean);
  if (reason) return rejected(reason);
  return processed(
    ...reading.reports.map((report) =>
      report.about === 'payment' && isOwnTransfer(report, shortcodes)
        ? { ...report, details: { ...report.details, transaction_type: 'PAYMENT_NEUTRAL' as const } }
        : report,
    ),
  );
}

function findShortcodeProblem(report: Report, shortcodes: readonly string[]): string | null {
  if (report.about !== 'payment' || report.details.transaction_type !== 'PAYMENT_IN') return null;
  const payee = report.details.payee_account;
  if (payee) {
    return shortcodes.includes(payee) ? null : `Shortcode ${quoteSafely(payee)} is not in this app's shortcodes`;
  }
  // A confirmation should always name the shortcode. The results of prompts never do.
  const isConfirmation = report.authority === AUTHORITY.c2b || report.details.transaction_sub_type === 'Bill Manager';
  return isConfirmation ? 'The shortcode that was paid is missing, and this app lists its shortcodes' : null;
}

function isOwnTransfer({ details }: PaymentReport, shortcodes: readonly string[]): boolean {
  const otherParty = details.transaction_type === 'PAYMENT_OUT' ? details.payee_account : details.payer_account;
  // Version 1 of C2B hashes MSISDN, which is the field that names a paying shortcode.
  const hidden = details.payer_account_masked && hashOfShown(details.payer_account_masked);
  return shortcodes.some((shortcode) => shortcode === otherParty || (hidden && hash('sha256', shortcode) === hidden));
}
