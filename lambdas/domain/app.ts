import type { Sealed } from './sealed.ts';

export interface RotatedToken {
  hash: string;
  /** The end of its overlap. */
  until: number;
}

/** One connection to a provider. */
export interface App {
  id: number;
  accountId: number;
  name: string;
  provider: string;
  /** Without the credentials. */
  settings: Record<string, unknown>;
  credentials: Sealed<Record<string, unknown>> | null;
  /** Null for a provider that proves its callbacks in another way. The hash spares the ipn function a decryption. */
  token: { hash: string; value: Sealed<string> } | null;
  /** Of the tokens that were rotated out, the one whose overlap ends last. `rotatedTokens` lists them all. */
  previousToken: RotatedToken | null;
  olderTokens?: RotatedToken[];
  requireToken: boolean;
  /** Address ranges, and names of providers' address lists. A lone name may stand without the array. */
  allowedIps: string[] | string | null;
  defaultFormat: string | null;
  /** Set by the app's first order, so that payments to an app without orders skip the search for one. */
  expectsPayments: boolean;
  createdAt: number;
  updatedAt: number;
}

export const rotatedTokens = ({ previousToken, olderTokens = [] }: App): RotatedToken[] =>
  previousToken ? [previousToken, ...olderTokens] : olderTokens;
