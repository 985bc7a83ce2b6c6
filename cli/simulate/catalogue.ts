import { SIMULATORS } from '../../lambdas/providers/registry/simulators.ts';
import type { Scenario, Simulator } from '../../lambdas/providers/simulator.ts';

/** A scenario, together with what its provider's simulator says for all of them. */
export interface CatalogueEntry extends Scenario, Omit<Simulator, 'scenarios'> {
  name: string;
  provider: string;
}

export const CATALOGUE: readonly CatalogueEntry[] = Object.entries(SIMULATORS).flatMap(
  ([provider, { scenarios, ...shared }]) =>
    Object.entries(scenarios).map(([name, scenario]) => ({ name, provider, ...shared, ...scenario })),
);
