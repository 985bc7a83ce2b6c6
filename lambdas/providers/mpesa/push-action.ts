/** The callback URL of the gateway's own push names the order, so the callback links even if Daraja's reply is lost. */
export const pushAction = (orderId: string): string => `push/${orderId}`;

export const orderIdIn = (action: string): string | null => /^push\/(pi_[0-9a-f]{24})$/.exec(action)?.[1] ?? null;
