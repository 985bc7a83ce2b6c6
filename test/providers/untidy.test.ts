import { describe, expect, test } from '@jest/globals';
import { profileOf } from '../../lambdas/providers/registry/profiles.ts';
import { form, isJson, mapLeaves, onlyReport, read, SAMPLES, sample } from './reading.ts';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const rewritten = (change) => (body) => JSON.stringify(mapLeaves(JSON.parse(body), change));
const survivesAsNumber = (value) => /^[1-9]\d{0,14}$/.test(value);
const outsideMetadata = (change) => (value, key) => (['reference', 'cart'].includes(key) ? value : change(value));

const ANY_BODY = {
  'a byte-order mark': (body) => `\uFEFF${body}`,
  'two byte-order marks': (body) => `\uFEFF\uFEFF${body}`,
  'UTF-16LE': (body) => utf16(`\uFEFF${body}`),
  'UTF-16BE': (body) => utf16(`\uFEFF${body}`).swap16(),
  'UTF-16LE without a mark': utf16,
  'UTF-16BE without a mark': (body) => utf16(body).swap16(),
  'blank lines and a closing NUL': (body) => `\r\n ${body}\r\n\0`,
};

const JSON_BODY = {
  indentation: (body) => JSON.stringify(JSON.parse(body), null, '\t').replaceAll('\n', '\r\n'),
  'strings for numbers': rewritten((value) => (typeof value === 'number' ? String(value) : value)),
  'numbers for strings': rewritten((value, key) => (key !== 'cart' && survivesAsNumber(value) ? Number(value) : value)),
  'stray spaces': rewritten(outsideMetadata((value) => (typeof value === 'string' ? ` ${value}\u00A0` : value))),
  'null for blanks': rewritten((value) => (value === '' ? null : value)),
  'local phones': (body) => body.replace(/"\+?254(7\d\d)(\d{6})/g, '"0$1 $2'),
  'upper-case keys': (body) => body.replace(/"(?!reference|cart)\w+":/g, (key) => key.toUpperCase()),
  'form encoding': encodeURIComponent,
  'a form around it': (body) => form({ payload: body }),
  'being serialized twice': (body) => JSON.stringify(body),
  'a batch of one': (body) => `[${body}]`,
};

const FORM_BODY = {
  'upper-case names': (body) => body.replace(/(?:^|&)\w+=/g, (name) => name.toUpperCase()),
  '%20 for spaces': (body) => body.replaceAll('+', '%20'),
  'lower-case escapes': (body) => body.replace(/%[\dA-F]{2}/g, (escaped) => escaped.toLowerCase()),
  'stray spaces': (body) => body.replace(/(^|&)(?!text|Body|charset)(\w+)=([^&]*)/g, '$1$2=+$3+'),
  'every field twice': (body) => `${body}&&${body}&`,
};

describe.each([
  ['any body', ANY_BODY, SAMPLES],
  ['JSON', JSON_BODY, SAMPLES.filter(({ body }) => isJson(body))],
  ['a form', FORM_BODY, SAMPLES.filter(({ body }) => !isJson(body))],
])('%s reads the same with', (_, variants, samples) => {
  test.each(Object.entries(variants))('%s', (variant, spoil) => {
    for (const { name, provider, body, action, contentType } of samples) {
      // Elsewhere a local number could be any country's.
      if (variant === 'local phones' && !profileOf({ provider }).kenyanPhones) continue;
      const clean = { name, ...read(provider, body, { action, contentType }) };
      for (const wrongType of [null, 'text/html; charset=utf-16', 'application/json; charset=iso-8859-1']) {
        expect({ name, ...read(provider, spoil(body), { action, contentType: wrongType }) }).toEqual(clean);
      }
    }
  });
});

describe('a confirmation', () => {
  const clean = { ...JSON.parse(sample('mpesa-c2b-legacy-clear-phone')), TransAmount: '1500.00', FirstName: 'Zoë' };

  test.each([
    ['sent as a form', form(clean)],
    ['in windows-1252', Buffer.from(JSON.stringify(clean), 'latin1')],
    ['with a combining accent', { ...clean, FirstName: 'Zoe\u0308' }],
    ['with a raw tab in a string', JSON.stringify(clean).replace('Zoë', 'Zoë\t')],
    ['with a thousands separator', { ...clean, TransAmount: '1,500.00' }],
    ['with its currency', { ...clean, TransAmount: 'Ksh 1,500/=' }],
    ['with a lower-case receipt', { ...clean, TransID: clean.TransID.toLowerCase() }],
    ['with an ISO time', { ...clean, TransTime: '2026-04-20T11:30:00.000Z' }],
    ['with a local time', { ...clean, TransTime: '20/04/2026 2:30 PM' }],
    ['with a spaced phone', { ...clean, MSISDN: '+254 700-000-107' }],
    ['with numbers that went through a double', JSON.stringify(clean).replace('"254700000107"', '2.54700000107E11')],
  ])('reads the same %s', (_, body) => {
    expect(onlyReport(read('mpesa', body))).toEqual(onlyReport(read('mpesa', clean)));
  });
});
