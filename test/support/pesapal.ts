import { receiver } from '../../harness/receiver.ts';

export const pesapalIpn = (id) => ({
  OrderNotificationType: 'IPNCHANGE',
  OrderTrackingId: id,
  OrderMerchantReference: id,
});

/** Starts a Pesapal at which every order is paid, and returns an app's settings. `fault` may answer a status call first. */
export async function pesapalApi(fault = (_id: string) => undefined) {
  const json = (body) => ({ status: 200, body: JSON.stringify(body) });
  const { origin } = await receiver(async ({ method, url }) => {
    if (method === 'POST') return json({ token: 'token' });
    const id = new URL(url, origin).searchParams.get('orderTrackingId');
    return (await fault(id)) ?? json({ status_code: 1, merchant_reference: id, amount: 1500, currency: 'KES' });
  });
  return { consumer_key: 'key', consumer_secret: 'secret', api_url: `${origin}/v3` };
}
