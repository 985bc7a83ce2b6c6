import { ALL_ACTIVITIES, type Interceptor, startGateway } from '../../harness/gateway.ts';
import { newMerchant } from '../../harness/merchant.ts';
import { Pump } from '../../harness/pump.ts';
import { HOUR, MINUTE } from '../../lambdas/domain/time.ts';
import { CapacityMeter } from './capacity.ts';
import { newShop } from './rig.ts';
import { Traffic } from './traffic.ts';

const APPS = 100;
/** The sweeper finishes with an hour's traffic this many minutes after the hour, when it rolls the apps up. */
const MINUTES_TO_FINISH = 7;

/** What the sweeper reads in a minute, when each of 100 apps has one payment and one webhook in the hour. */
export async function sweeper(dataFolder: string, cleanup: AsyncDisposableStack): Promise<object> {
  const meter = new CapacityMeter();
  const meterSweeps: Interceptor = (call, proceed) => {
    if (call.function !== 'sweeper') return proceed();
    // Every sweep would wait a second for a dead letter.
    return call.input.WaitTimeSeconds
      ? proceed({ ...call.input, WaitTimeSeconds: 0 })
      : meter.interceptor(call, proceed);
  };
  const options = { dataFolder, paused: ALL_ACTIVITIES, interceptors: [meterSweeps], record: false };
  const gateway = cleanup.adopt(await startGateway(options), (one) => one.stop());
  const traffic = cleanup.adopt(await Traffic.start(), (one) => one.close());
  const { clock } = gateway;
  const pump = new Pump(gateway);
  const merchant = await newMerchant(gateway);
  const urls: string[] = [];
  while (urls.length < APPS) urls.push((await newShop(merchant, traffic)).url);

  // The first sweep of a gateway also copies its configuration, and visits every app.
  const hourStart = clock.now() - (clock.now() % HOUR) + HOUR;
  clock.advance(hourStart - clock.now());
  await gateway.invoke('sweeper');

  const unitsByMinute: number[] = [];
  for (let minute = 0; minute < 60 + MINUTES_TO_FINISH; minute++) {
    const sent = [];
    for (const url of urls.filter((_, index) => index % 60 === minute)) sent.push(await traffic.send(url));
    await pump.drain();
    await traffic.arrivals(sent);
    clock.advance(hourStart + (minute + 1) * MINUTE - clock.now());
    const before = meter.readUnits;
    await gateway.invoke('sweeper');
    unitsByMinute.push(meter.readUnits - before);
  }
  return {
    sweep_read_units: unitsByMinute.reduce((sum, units) => sum + units) / 60,
    sweep_read_units_peak: Math.max(...unitsByMinute),
    sweep_read_units_idle: unitsByMinute.at(-1),
  };
}
