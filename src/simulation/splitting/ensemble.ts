import type { EditableSample, Model } from '../../problem/model.ts';
import type { Stream } from '../../random/stream.ts';
import type { Study } from '../task.ts';
import { resample, type Particle } from './resample.ts';
import { Walker } from './walker.ts';

/** One step of the climb from all samples to those with d ≥ ε. */
export interface Step {
  /** The step leads to the level of the samples that reach ε with their error amplified this much. */
  amplification: number;
  /** How many observations a move redraws. */
  redraws: number;
  /** The moves of all the particles together. */
  moves: number;
}

export interface Ascent {
  /** Estimates Prob{next level} / Prob{this level}. */
  ratio: number;
  /** The share of the moves that were kept. */
  acceptance: number;
}

const mostParticles = 64;
const fewestParticles = 4;
/** How many numbers all the particles may hold together: 128 MB. */
const memory = 2 ** 24;

/** The largest N at which an ensemble fits in memory. */
export function largestSize(model: Model): number {
  return Math.floor(memory / (fewestParticles * Math.max(1, model.numbersPerObservation)));
}

/** Weighted samples that follow the sampling law, given that they belong to the current level. */
export class Ensemble {
  readonly walker: Walker;
  private readonly particles: Particle<EditableSample>[];
  /** The amplifications of the current level and of the one before; Infinity is the level of all samples. */
  private level = Infinity;
  private previous = Infinity;

  constructor(
    study: Study,
    size: number,
    epsilon: number,
    private readonly stream: Stream,
  ) {
    const count = Math.min(mostParticles, Math.floor((fewestParticles * largestSize(study.model)) / size));
    this.walker = new Walker(study, size, epsilon);
    this.particles = Array.from({ length: count }, () => {
      const state = study.model.createEditableSample(size);
      state.draw(stream);
      return { state, weight: 1 / count, direction: 0 };
    });
  }

  /**
   * Runs a Markov chain from each particle inside the current level, and counts every state that also belongs to the
   * next. Then it moves up to that level, if more than the share `least` of them did; if not, the ratio is given as 0.
   */
  ascend({ amplification, redraws, moves }: Step, least = 0): Ascent {
    const { particles } = this;
    const length = Math.ceil(moves / particles.length);
    const chains = particles.map((particle) => this.runChain(particle, amplification, redraws, length));
    const weighted = (value: (chain: Chain) => number): number =>
      particles.reduce((total, { weight }, index) => total + weight * value(chains[index]), 0);
    const total = weighted(() => 1);
    const arrived = weighted(({ hits }) => hits / length);
    const acceptance = weighted(({ accepted }) => accepted / length) / total;
    // Levels are nested wherever d grows with the amplification. Elsewhere the last step saw only a part of this one.
    const nested = weighted(({ endsInPrevious }) => Number(endsInPrevious)) / total;
    if (arrived <= least || nested === 0) return { ratio: 0, acceptance };

    particles.forEach((particle, index) => (particle.weight *= chains[index].hits / length / arrived));
    resample(particles, this.stream);
    this.previous = this.level;
    this.level = amplification;
    return { ratio: arrived / nested, acceptance };
  }

  /** Leaves in `particle` one of the chain's states in the next level, each as likely as the others. */
  private runChain(particle: Particle<EditableSample>, next: number, redraws: number, length: number): Chain {
    const { walker, stream, level, previous } = this;
    const chain = { hits: 0, accepted: 0, endsInPrevious: true };
    walker.startAt(particle.state);
    let inNext = walker.reaches(next);
    let direction = walker.direction();
    for (let move = 0; move < length; move++) {
      walker.propose(redraws, stream);
      if (level === Infinity || walker.reaches(level)) {
        chain.accepted++;
        inNext = walker.reaches(next);
        direction = walker.direction();
      } else {
        walker.reject();
      }
      if (inNext && stream.below(++chain.hits) === 0) {
        particle.state.copy(walker.sample);
        particle.direction = direction;
      }
    }
    chain.endsInPrevious = previous === Infinity || walker.reaches(previous);
    return chain;
  }
}

interface Chain {
  hits: number;
  accepted: number;
  endsInPrevious: boolean;
}
