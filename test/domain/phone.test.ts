import { hash } from 'node:crypto';
import { expect, it } from '@jest/globals';
import { isAnotherPhone, phoneFits } from '../../lambdas/domain/phone.ts';

const [OWN, OTHER] = ['254722000123', '254110000456'];
const sha256 = (encoding) => hash('sha256', OWN, encoding);

it.each([
  OWN,
  `+${OWN}`,
  '2547 ***** 123',
  '25472****123',
  '+254 7XX XXX 123',
  '0722***123',
  '07** *** 123',
  '722•••123',
  '2540722###123',
  '******0123',
  '254-722-***-*23',
  '2547*2**0*23',
  sha256('hex'),
  sha256('hex').toUpperCase(),
  sha256('base64'),
])('%s fits its own phone and rules out another', (shown) => {
  expect([phoneFits(OWN, shown), isAnotherPhone(OWN, shown)]).toEqual([true, false]);
  expect([phoneFits(OTHER, shown), isAnotherPhone(OTHER, shown)]).toEqual([false, true]);
});

it.each(['0733***123', '2557 ***** 123', '2541 ***** 123', hash('md5', OTHER)])('%s is not the phone', (shown) => {
  expect([phoneFits(OWN, shown), isAnotherPhone(OWN, shown)]).toEqual([false, true]);
});

it.each([null, '**********', '2547********', '2**********3'])('%s is no evidence either way', (shown) => {
  expect([phoneFits(OWN, shown), isAnotherPhone(OWN, shown)]).toEqual([false, false]);
});

it('fits a foreign phone to a mask in its local spelling', () => {
  expect(phoneFits('256772000123', '0772***123')).toBe(true);
});
