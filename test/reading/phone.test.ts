import { expect, test } from '@jest/globals';
import { readInternationalPhone, readKenyanPhone, readMaskedPhone } from '../../lambdas/reading/phone.ts';

test.each([
  254712345678,
  712345678,
  '0712345678',
  ' +254 712 345 678 ',
  '+254 (0) 712-345-678',
  '00254712345678',
  '\u202A+254712345678\u202C',
  '254712345678.0',
  'tel:+254712345678',
])('%j is 254712345678', (value) => {
  expect(readKenyanPhone(value)).toBe('254712345678');
});

test.each([
  ['0110 123456', '254110123456'],
  ['+1 (202) 555-0141', '12025550141'],
  ['255712345678', '255712345678'],
  ['2547 ***** 123', null],
  ['1234567890'.repeat(6).padEnd(64, '1'), null],
  ['600731', null],
  ['2025550141', null],
  ['25471234567', null],
  ['2.54712E+11', null],
  ['DUKA', null],
  [{}, null],
])('%j is %s', (value, phone) => {
  expect(readKenyanPhone(value)).toBe(phone);
});

test.each([
  ['0772123456', null],
  [772123456, null],
  ['0110123456', null],
  ['256772123456', '256772123456'],
  ['+256 (0) 772 123456', '256772123456'],
  ['+254 (0) 712-345-678', '254712345678'],
])('outside Kenya, %j is %s', (value, phone) => {
  expect(readInternationalPhone(value)).toBe(phone);
});

test.each([
  ['2547 ***** 123', true],
  ['ab12'.repeat(16), true],
  ['q8Zr1Lw0mT5uYb/Nc3Hd7KxVe2PfA9sJ4gWo6iRtUyE=', true],
  ['q8Zr1Lw0mT5uYb_Nc3Hd7KxVe2PfA9sJ4gWo6iRtUyE', true],
  ['254712345678', false],
  ['MWANGAZA TRADERS', false],
])('%s is a hidden phone: %s', (value, hidden) => {
  expect(readMaskedPhone(value)).toBe(hidden ? value : null);
});
