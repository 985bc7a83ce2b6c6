export { driverOf } from './registry/drivers.ts';
export { inboundOf, settingsOf } from './stored.ts';
