/** Every experiment, by name. Each is imported only when it is asked for. */
export const experiments = {
  'tail-rate': async () => (await import('./tailRate.ts')).tailRate,
  'deep-tail': async () => (await import('./deepTail.ts')).deepTail,
  deviation: async () => (await import('./deviation.ts')).deviation,
  'sample-size': async () => (await import('./sampleSize.ts')).sampleSize,
  superlinear: async () => (await import('./superlinear.ts')).superlinear,
  'u-lagrangian': async () => (await import('./uLagrangian.ts')).uLagrangian,
};

export type ExperimentName = keyof typeof experiments;
