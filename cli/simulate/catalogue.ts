import { SIMULATORS } from '../../lambdas/providers/registry/simulators.ts';
import type { Scenario, Simulator } from '../../lambdas/providers/simulator.ts';

/** A scenario, with the settings that all of its provider's scenarios share. */
export interface CatalogueEntry extends Scenario, Omit<Simulator, 'scenarios'> {
  name: string;
  provider: string;
}

export const CATALOGUE: readonly CatalogueEntry[] = Object.entries(SIMULATORS).flatMap(
  ([provider, { scenarios, ...shared }]) =>
    Object.entries(scenarios).map(([name, scenario]) => ({ name, provider, ...shared, ...scenario })),
);
