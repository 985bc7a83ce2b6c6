import { readBody } from '../../reading/body.ts';
import type { Fields } from '../../reading/fields.ts';
import { orNull } from '../../reading/unreadable.ts';
import { type Inbound, type Intake, jsonReply } from '../intake.ts';

export const ACCEPTED = jsonReply({ ResultCode: 0, ResultDesc: 'Accepted' });

export const isC2b = (body: Fields): boolean => body.has('TransID', 'TransAmount');

/** A callback's fields, without the `Body` envelope that STK results have. */
export function unwrapBody(callback: Inbound): Fields {
  const body = readBody(callback);
  return body.has('Body') ? body.object('Body') : body;
}

export const mpesaIntake: Intake = {
  route: 'pay',
  acknowledge: () => ACCEPTED,
  hasValidationBody: (callback) => orNull(() => isC2b(unwrapBody(callback))) ?? false,

  recognises(callback) {
    const body = orNull(() => unwrapBody(callback));
    return /validat/i.test(callback.action) || (body !== null && (isC2b(body) || body.has('stkCallback', 'Result')));
  },
};
