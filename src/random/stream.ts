import { createHash } from 'node:crypto';
import seedrandom from 'seedrandom';

/** A reproducible source of random numbers. */
export interface Stream {
  /** 32 random bits, as a signed integer. */
  readonly int32: () => number;
  /** Uniform on (0, 1) with 52 random bits; never 0 or 1. */
  uniform(): number;
  /** Each of 0 … count − 1 with the same probability, for a count up to 2³¹. */
  below(count: number): number;
}

class SeededStream implements Stream {
  readonly int32: () => number;

  constructor(seed: string) {
    this.int32 = seedrandom.tychei(seed).int32;
  }

  uniform(): number {
    return ((this.int32() >>> 12) * 2 ** 32 + (this.int32() >>> 0) + 0.5) * 2 ** -52;
  }

  /** Lemire's method (2019): the high word of bits × count, less the few products that would favour some results. */
  below(count: number): number {
    for (;;) {
      const bits = this.int32();
      const low = Math.imul(bits, count) >>> 0;
      // The product may be rounded, but by far less than the half that is added here.
      if (low >= count || low >= 2 ** 32 % count) return (((bits >>> 0) * count - low) * 2 ** -32 + 0.5) | 0;
    }
  }
}

/** The stream that a key names. The key is hashed, so keys that look alike give unrelated streams. */
export function createStream(...key: (string | number)[]): Stream {
  const text = JSON.stringify(key.map(String));
  return new SeededStream(createHash('sha256').update(text).digest('base64'));
}
