import type { App } from '../domain/app.ts';
import { unseal } from '../platform/crypto.ts';
import { environment } from '../platform/environment.ts';
import { intakeOf } from './registry/intakes.ts';

export const bareAppUrlOf = (app: App): string =>
  `${environment('PUBLIC_ORIGIN')}/api/${intakeOf(app).route}/${app.id}`;

/** What an app's provider routes start with. It holds the URL token, if the app has one. */
export const appUrlOf = async (app: App): Promise<string> =>
  app.token ? `${bareAppUrlOf(app)}-${await unseal(app.token.value, `app/${app.id}`)}` : bareAppUrlOf(app);
