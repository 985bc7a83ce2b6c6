export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { parser: { syntax: 'typescript' }, target: 'es2024' } }] },
  // Jest's default leaves one core idle, which on a two-core machine is half of it.
  maxWorkers: '100%',
  testTimeout: 60_000,
};
