import { SECOND } from '../../../lambdas/domain/time.ts';
import { pesapalApi, pesapalIpn } from '../../support/pesapal.ts';
import { ONE_PAYMENT, type Path, shop } from '../path.ts';

export const PATHS: Path[] = [
  {
    name: 'a Pesapal IPN, whose first status call is not answered',
    calls: /^matcher/,
    ...ONE_PAYMENT,
    async open(rig) {
      const asked = new Set<string>();
      const settings = await pesapalApi((id) => (asked.size < asked.add(id).size ? 503 : undefined));
      const stage = await shop(rig, {}, undefined, 'pesapal', settings);
      return {
        ...stage,
        async act(id) {
          await stage.send(pesapalIpn(id));
          await rig.pump.pass(5 * SECOND);
        },
      };
    },
  },
];
