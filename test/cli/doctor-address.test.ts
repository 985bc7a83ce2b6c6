import { once } from 'node:events';
import { createServer } from 'node:https';
import { getCACertificates, setDefaultCACertificates } from 'node:tls';
import { expect, test } from '@jest/globals';
import { checkCertificate, checkDomain } from '../../cli/doctor/address.ts';
import { checkQuota } from '../../cli/doctor/background.ts';
import { mpesa } from '../../lambdas/providers/mpesa/index.ts';
import { makeCertificates } from '../support/certificates.ts';

test('tells a certificate for another name from one that nobody trusts, and from one that is about to expire', async () => {
  const { authority, good, otherName, selfSigned } = makeCertificates();
  const trusted = getCACertificates();
  setDefaultCACertificates([authority]);
  try {
    for (const [certificate, status, fix] of [
      [good, 'warning', 'Renew it'],
      [otherName, 'failed', 'covers the domain'],
      [selfSigned, 'failed', 'public authority'],
    ]) {
      const server = createServer(certificate).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const outcome = await checkCertificate(new URL(`https://127.0.0.1:${server.address().port}`));
      server.close().closeAllConnections();
      expect(outcome).toMatchObject({ status, fix: expect.stringContaining(fix) });
    }
  } finally {
    setDefaultCACertificates(trusted);
  }
});

test.each([
  ['https://pay.example.com', true, 'ok'],
  ['https://abc.execute-api.af-south-1.amazonaws.com', true, 'failed'],
  ['https://abc.execute-api.af-south-1.amazonaws.com', false, 'warning'],
  ['https://mpesa.example.com', true, 'failed'],
])('the domain %s, with an M-Pesa app: %s, is %s', (origin, hasMpesaApp, status) => {
  const warnings = mpesa.warnings(`${origin}/api/pay/1`, {});
  expect(checkDomain(new URL(origin), warnings, hasMpesaApp).status).toBe(status);
});

test("a deployed stack fails on a new account's quota", () => {
  const statusAt = (quota) => checkQuota({ url: 'https://pay.example.com', lambda_concurrency_quota: quota }).status;
  expect([statusAt(10), statusAt(1000)]).toEqual(['failed', 'ok']);
});
