import { iso, MINUTE } from '../../../domain/time.ts';
import { NAIROBI } from '../../../reading/time.ts';

/** `2026-03-04 09:15:02`, as Daraja takes times. */
export const nairobiTime = (time: number): string =>
  iso(time + NAIROBI * MINUTE)
    .slice(0, 19)
    .replace('T', ' ');
