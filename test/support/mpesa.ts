export * from '../../harness/mpesa.ts';
