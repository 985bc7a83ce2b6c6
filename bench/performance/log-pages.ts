import type { Client } from '../../harness/merchant.ts';
import { alternate, median, milliseconds } from './statistics.ts';

export interface Store {
  merchant: Client;
  appId: number;
  receipts: readonly string[];
}

const QUERIES: Record<string, (receipt: string) => [path: string, rows: number]> = {
  transactions: () => ['transactions?limit=50', 50],
  callbacks: () => ['callbacks?limit=50', 50],
  deliveries: () => ['deliveries?limit=50', 50],
  receipt: (receipt) => [`transactions?transaction_id=${receipt}`, 1],
};

/** For each query, its median time on the large store over that on the small one. */
export async function timeLogPages(large: Store, small: Store, turns: number): Promise<Record<string, number>> {
  const ratios: Record<string, number> = {};
  for (const [name, query] of Object.entries(QUERIES)) {
    let turn = 0;
    const ask =
      ({ merchant, appId, receipts }: Store) =>
      (): Promise<number> =>
        milliseconds(async () => {
          const [path, rows] = query(receipts[(++turn * 7919) % receipts.length] ?? '');
          const { data } = await merchant.ok('GET', `/apps/${appId}/${path}`);
          if (data.length !== rows) throw new Error(`${path} gave ${data.length} rows`);
        });
    const [onLarge, onSmall] = await alternate(turns, turns / 2, ask(large), ask(small));
    ratios[name] = median(onLarge) / median(onSmall);
  }
  return ratios;
}
