import type { Driver } from '../driver.ts';
import { rejected } from '../reports.ts';
import { settingsObject } from '../settings.ts';
import { customIntake } from './intake.ts';

/** An app whose events all come through the publish route. */
export const custom: Driver = {
  ...customIntake,
  settings: settingsObject({}),
  read: () => rejected('A custom app takes no callbacks; publish its events through the API'),
};
