/** Each flag's placeholder, which is empty for a switch, and its help. */
export const flagHelp = {
  name: ['name', 'the experiment'],
  problem: ['name|file', 'a built-in problem, or a YAML, JSON, TypeScript or JavaScript file'],
  sizes: ['list', 'sample sizes N, as 20,40,80 or 20:200:20 (default: chosen by a pilot run)'],
  replications: ['count', 'replications for each N, such as 1e5'],
  epsilon: ['list', 'distances ε, such as 0.2,0.3 (default: chosen by a pilot run)'],
  seed: ['text', 'any word or number (default: 1)'],
  confidence: ['level', 'the level of every interval (default: 0.95)'],
  depth: ['probability', 'deep-tail: the smallest probability to aim for (default: 1e-20)'],
  alpha: ['probability', 'sample-size: the risk to allow'],
  size: ['N', 'superlinear, u-lagrangian: the sample size of the SAA problem'],
  start: ['list', 'where to start, such as 1.2,0.8'],
  digits: ['count', 'superlinear: the digits to compute with (default: 200)'],
  manifest: ['file', 'repeat the run that this manifest.json records'],
  out: ['path', 'the result folder (default: results/NAME with no settings, else one under runs/)'],
  force: ['', 'replace a different run in that folder'],
  format: ['list', 'figure formats, or none (default: svg,png,pdf)'],
  workers: ['count', 'threads (default: all cores)'],
  shard: ['i/n', 'run share i of n, counted from 1, for merge to join'],
  replication: ['K', 'which replication of that size, counted from 0 (default: 0)'],
  json: ['', 'print one JSON object'],
  shards: ['count', 'the number of tasks in the job array'],
  partition: ['name', 'the Slurm partition'],
  time: ['limit', "each task's time limit, such as 8:00:00"],
  cores: ['count', 'cores for each task'],
} as const;

export type FlagName = keyof typeof flagHelp;

/** The flags as they were typed. */
export type Flags = { [Name in FlagName]?: (typeof flagHelp)[Name][0] extends '' ? boolean : string };

/** Given twice, these add up. Of any other flag the last counts. */
export const listFlags: readonly FlagName[] = ['sizes', 'epsilon', 'format'];
