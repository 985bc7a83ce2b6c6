/**
 * A new AWS account's Lambda quota leaves three slots for the API and the providers' callbacks together.
 * The dashboard takes at most two, so that it never turns a callback away.
 */
export const MAX_IN_FLIGHT = 2;

let inFlight = 0;
const waiting: { page: string | undefined; start(): void }[] = [];

const currentPage = (): string | undefined => globalThis.location?.hash;

/** Sends a request once a slot is free. Those of the page on screen go before those of a page that the user has left. */
export async function whenSlotIsFree<Result>(send: () => Promise<Result>): Promise<Result> {
  if (inFlight < MAX_IN_FLIGHT) inFlight++;
  else await new Promise<void>((start) => waiting.push({ page: currentPage(), start }));
  try {
    return await send();
  } finally {
    const firstOfThisPage = waiting.findIndex(({ page }) => page === currentPage());
    const [next] = waiting.splice(Math.max(firstOfThisPage, 0), 1);
    if (next) next.start();
    else inFlight--;
  }
}
