import { readBody } from '../../reading/body.ts';
import type { Fields } from '../../reading/fields.ts';
import { decodeText } from '../../reading/text.ts';
import { orNull } from '../../reading/unreadable.ts';
import { type Inbound, type Intake, jsonReply } from '../intake.ts';

export const ACCEPTED = jsonReply({ ResultCode: 0, ResultDesc: 'Accepted' });
const BILL_MANAGER_ACCEPTED = jsonReply({ resmsg: 'Success', rescode: '200' });

/** Fields that identify each kind of M-Pesa body other than C2B's. */
const IDENTIFYING_FIELDS = [
  'stkCallback',
  'Result',
  'paidAmount',
  'resultCode',
  'CommandID',
  'SecurityCredential',
  'responseHeader',
];

export const isC2b = (body: Fields): boolean => body.has('TransID', 'TransAmount');
export const isBillManager = (body: Fields): boolean => body.has('paidAmount') && !isC2b(body);

/** A callback's fields, without the `Body` envelope that STK results have. */
export function unwrapBody(callback: Inbound): Fields {
  const body = readBody(callback);
  return body.has('Body') ? body.object('Body') : body;
}

/** Searches before it parses, since every M-Pesa callback waits for this answer. */
const isFromBillManager = (callback: Inbound): boolean =>
  /paidAmount/i.test(decodeText(callback.body)) && orNull(() => isBillManager(unwrapBody(callback))) === true;

export const mpesaIntake: Intake = {
  route: 'pay',
  acknowledge: (callback) => (isFromBillManager(callback) ? BILL_MANAGER_ACCEPTED : ACCEPTED),
  hasValidationBody: (callback) => orNull(() => isC2b(unwrapBody(callback))) ?? false,

  recognises(callback) {
    const body = orNull(() => unwrapBody(callback));
    return /validat/i.test(callback.action) || (body !== null && (isC2b(body) || body.has(...IDENTIFYING_FIELDS)));
  },
};
