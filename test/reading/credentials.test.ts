import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { c2b } from '../../harness/mpesa.ts';
import { readBody } from '../../lambdas/reading/body.ts';
import { redactedBody } from '../../lambdas/reading/credentials.ts';

const CREDENTIAL = 'bWFkZS11cC9+aW5pdGlhdG9y/Y3JlZGVudGlhbA==';
const TOKEN = '0123456789abcdef0123456789abcdef';
const REQUEST = {
  InitiatorName: 'dukaapi',
  SecurityCredential: CREDENTIAL,
  Amount: '640',
  ResultURL: `https://pay.example/api/pay/7-${TOKEN}/callback`,
};

const redact = (body) => redactedBody({ bytes: Buffer.from(body).toString('latin1') });
const fieldsOf = (body) => Object.fromEntries(readBody({ body, contentType: null }).entries);
const json = (value) => JSON.stringify(value);

const SPELLINGS = {
  JSON: json,
  'indented JSON': (value) => JSON.stringify(value, null, 2).replaceAll('": ', '" : '),
  "PHP's JSON": (value) => json(value).replaceAll('/', '\\/'),
  'JSON serialized twice': (value) => json(JSON.stringify(value, null, 2).replaceAll('/', '\\/')),
  'form-encoded JSON': (value) => `${new URLSearchParams({ payload: JSON.stringify(value, null, 2) })}`,
  'a form': (value) => `${new URLSearchParams(value)}`,
  'UTF-16LE': (value) => Buffer.from(`\uFEFF${json(value)}`, 'utf16le'),
  'UTF-16BE': (value) => Buffer.from(json(value), 'utf16le').swap16(),
};

describe.each(Object.entries(SPELLINGS))('a body in %s', (_, spell) => {
  it('loses its credential and URL token, and nothing else', () => {
    const redacted = redact(spell(REQUEST));
    expect(fieldsOf(redacted)).toEqual({
      ...REQUEST,
      SecurityCredential: '[redacted]',
      ResultURL: 'https://pay.example/api/pay/7-[redacted]/callback',
    });
    expect(redact(redacted)).toEqual(redacted);
  });

  it('keeps its other fields, whatever the payer typed', () => {
    const pieces = fc.constantFrom('"password":"', '"', '\\', '&password=', '<password>', '%22', 'x', ',');
    const typed = fc.array(pieces, { maxLength: 4 }).map((some) => some.join(''));
    fc.assert(
      fc.property(typed, (BillRefNumber) => {
        const payment = c2b({ BillRefNumber });
        expect(fieldsOf(redact(spell(payment)))).toEqual({ ...payment, BillRefNumber: expect.any(String) });
      }),
      { seed: 20260512, numRuns: 300 },
    );
  });
});

it.each([
  ['{"securitycredential":"abc","Amount":1}', '{"securitycredential":"[redacted]","Amount":1}'],
  ['{"Password":"a\\"b","Timestamp":"1"}', '{"Password":"[redacted]","Timestamp":"1"}'],
  ['{"Key":"SecurityCredential","Value":"abc"}', '{"Key":"SecurityCredential","Value":"[redacted]"}'],
  ['{"Amount":1,"SecurityCredential":"cut sho', '{"Amount":1,"SecurityCredential":"[redacted]'],
  ['{"client_secret":"pi_1_secret_2"}', '{"client_secret":"[redacted]"}'],
  [
    '<req:SecurityCredential>abc</req:SecurityCredential>',
    '<req:SecurityCredential>[redacted]</req:SecurityCredential>',
  ],
  ['\uFEFFPasskey=abc&Amount=1', '\uFEFFPasskey=[redacted]&Amount=1'],
])('redacts %s', (body, expected) => expect(redact(body).toString()).toBe(expected));

it.each([
  '{"SecurityCredential":"","Amount":1}',
  '{"SecurityCredential":null,"Amount":"1"}',
  '{"ResultDesc":"The SecurityCredential is wrong: check the password","BillRefNumber":"password","Amount":"1"}',
])('leaves %s as it is', (body) => expect(redact(body).toString()).toBe(body));
