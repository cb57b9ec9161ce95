import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { median } from 'simple-statistics';
import { analyse } from '../../src/asymptotics/analysis.ts';
import { exceedanceTask } from '../../src/estimators/exceedance.ts';
import { buildModel } from '../../src/model/buildModel.ts';
import { formatCount, formatNumber } from '../../src/output/format.ts';
import type { Ingredients } from '../../src/problem/bodies/bodyKind.ts';
import { kindOf } from '../../src/problem/bodies/kinds.ts';
import { loadProblem } from '../../src/problem/load.ts';
import { createDistribution } from '../../src/random/families.ts';
import { createStream } from '../../src/random/stream.ts';
import { packageRoot } from '../../src/support/paths.ts';

const rounds = 5;

/** Each ε is reached by a fair share of the replications, so that the two probabilities can be told apart. */
const cases = [
  { name: 'wells', size: 100, epsilon: 0.15, peerReplications: 4000 },
  { name: 'maxquad', size: 100, epsilon: 0.03, peerReplications: 2000 },
  { name: 'penguins-logistic', size: 100, epsilon: 0.2, peerReplications: 2000 },
  { name: 'simplex', size: 100, epsilon: 0.15, peerReplications: 4000 },
  { name: 'portfolio', size: 200, epsilon: 0.3, peerReplications: 400 },
  { name: 'penguins-absolute', size: 100, epsilon: 0.1, peerReplications: 400 },
];

type Case = (typeof cases)[number];

interface PeerResult {
  replicationsPerSecond: number;
  probability: number;
}

/** The peer's own interpreter comes first, unless PYTHON names another. Later SciPy versions have a faster SLSQP. */
export function findPython(): { python: string; version: string } | undefined {
  for (const python of process.env.PYTHON ? [process.env.PYTHON] : ['/usr/bin/python3', 'python3']) {
    const { status, stdout } = spawnSync(python, ['-c', 'import scipy; print(scipy.__version__)'], {
      encoding: 'utf8',
    });
    if (status === 0) return { python, version: stdout.trim() };
  }
}

function runPeer(python: string, { name, size, epsilon, peerReplications }: Case): PeerResult {
  const script = join(packageRoot, 'scripts', 'bench', 'scipy_peer.py');
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const { status, stdout, stderr } = spawnSync(python, [script, name, size, peerReplications, epsilon].map(String), {
    env,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`The peer failed on ${name}: ${stderr}`);
  return JSON.parse(stdout) as PeerResult;
}

/** Repeats a batch for a second. */
export function perSecond(batch: () => number): number {
  const began = performance.now();
  let done = 0;
  while (performance.now() - began < 1000) done += batch();
  return (1000 * done) / (performance.now() - began);
}

/** Draws the random numbers of a thousand replications, and does nothing with them. */
function drawsAlone({ noise }: Ingredients, size: number): () => number {
  const [stream, cells] = [createStream('floor'), new Float64Array(size)];
  const laws = 'variables' in noise ? noise.variables.map(({ distribution }) => createDistribution(distribution)) : [];
  const groupSizes = 'groups' in noise ? noise.groups.map(({ columns }) => columns[0].length) : [];
  return () => {
    for (let replication = 0; replication < 1000; replication++) {
      for (const law of laws) law.fill(stream, cells, 0, size);
      for (const rows of groupSizes) for (let draw = 0; draw < size; draw++) cells[draw] = stream.below(rows);
    }
    return 1000;
  };
}

/** One problem's row of the table. The product and the peer take turns, and each is given its median round. */
export async function throughputRow(index: number, python: string | undefined): Promise<string[]> {
  const { name, size, epsilon, peerReplications } = cases[index];
  const problem = await loadProblem(name);
  const model = await buildModel(problem);
  const study = { model, trueSolution: analyse(problem, model).trueSolution, seed: 'bench' };
  const run = exceedanceTask.prepare(study, { size, epsilon: [epsilon] });
  const chunk = exceedanceTask.unitsPerChunk({ size, epsilon: [epsilon] }, model);
  let tally = run(0, chunk);
  const batch = (): number => {
    tally = exceedanceTask.merge(tally, run(tally.replications, chunk));
    return chunk;
  };
  perSecond(batch);
  const draws = drawsAlone(await kindOf(problem).ingredients(problem), size);
  const measured = Array.from({ length: rounds }, () => ({
    ours: perSecond(batch),
    floor: perSecond(draws),
    peer: python ? runPeer(python, cases[index]) : undefined,
  }));

  const ours = median(measured.map((round) => round.ours));
  const probability = tally.exceedances[0] / tally.replications;
  const own = [
    `${name}, N = ${size}`,
    formatCount(ours),
    formatCount(median(measured.map(({ floor }) => floor))),
    formatNumber(probability),
  ];
  const peers = measured.flatMap(({ peer }) => peer ?? []);
  if (peers.length === 0) return own;
  const theirs = median(peers.map((peer) => peer.replicationsPerSecond));
  const standardError = Math.sqrt(probability * (1 - probability) * (1 / tally.replications + 1 / peerReplications));
  const gap = Math.abs(peers[0].probability - probability) / standardError;
  return [
    ...own,
    formatCount(theirs),
    `${formatCount(ours / theirs)}×`,
    `${formatNumber(peers[0].probability)} (${gap.toFixed(1)} SE off)`,
  ];
}

export const throughputCases = cases.length;
export const throughputHeader = [
  'Problem',
  'saa-lab /s',
  'Draws alone /s',
  'Prob{d ≥ ε}',
  'SciPy /s',
  'Ratio',
  "SciPy's Prob{d ≥ ε}",
];
