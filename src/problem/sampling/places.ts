import type { Stream } from '../../random/stream.ts';

/**
 * Distinct random places in a sample: from a random start in steps of a random length that is coprime to its size.
 * Neighbouring places would be redrawn together again and again, and a chain of such moves mixes slowly.
 */
export class Places {
  indices = new Int32Array(0);

  choose(count: number, size: number, stream: Stream): void {
    if (count > this.indices.length) this.indices = new Int32Array(Math.min(2 * count, size));
    let step: number;
    do step = stream.below(size);
    while (greatestCommonDivisor(size, step) > 1);
    for (let k = 0, place = stream.below(size); k < count; k++) {
      this.indices[k] = place;
      place += place + step < size ? step : step - size;
    }
  }
}

function greatestCommonDivisor(left: number, right: number): number {
  return right === 0 ? left : greatestCommonDivisor(right, left % right);
}
