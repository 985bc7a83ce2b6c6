import { startDaraja } from '../../harness/daraja.ts';
import { useShops } from './shops.ts';

export const AMANI = '254700000201';
export const PAID_SILENTLY = { resultCode: 0, lost: ['stk', 'confirmation'] };

/** Like `useShops`, with shops that each have a Daraja stand-in of their own. */
export function useConnectedShops() {
  const shops = useShops();
  const { suite, openShop, drain } = shops;

  async function connectedShop(settings = {}) {
    const daraja = await startDaraja({ now: () => suite.gateway.clock.now() });
    const shop = await openShop('mpesa', { daraja: { ...daraja.settings, ...settings } });
    const hook = await shop.hook({ events: ['payment.completed', 'payment.failed', 'payment.matched'] });
    async function end(prompt, ending) {
      await daraja.mpesa.endPrompt(prompt, ending);
      await drain();
      return daraja.books.payments.find(({ receipt }) => receipt === prompt.receipt);
    }
    async function push(fields = {}) {
      const order = await shop.order({ push: true, phone_number: AMANI, ...fields });
      return { ...order, prompt: daraja.books.prompts.at(-1) };
    }
    const receipts = async () => (await shop.log('transactions')).map((record) => record.transaction_id).sort();
    return { ...shop, daraja, hook, push, end, receipts };
  }

  return { ...shops, connectedShop };
}
