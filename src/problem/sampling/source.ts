import type { Rows } from '../../formula/rows.ts';
import type { Distribution } from '../../random/distribution.ts';
import { createStream, type Stream } from '../../random/stream.ts';
import { standardNormal } from '../../random/ziggurat.ts';
import { InputError } from '../../support/inputError.ts';
import { requireWithinLimit } from '../../support/limits.ts';
import type { Random, Sampler } from '../definition.ts';

/** Where observations come from. */
export interface Source {
  readonly width: number;
  /** Draws `count` observations into the rows from `first` on. */
  fill(stream: Stream, rows: Rows, first: number, count: number): void;
}

export function independentSource(distributions: Distribution[]): Source {
  return {
    width: distributions.length,
    fill(stream, { data, stride }, first, count) {
      for (let column = 0; column < distributions.length; column++) {
        distributions[column].fill(stream, data, column * stride + first, count);
      }
    },
  };
}

export function samplerSource(sampler: Sampler): Source {
  let current = createStream('width');
  const random: Random = {
    uniform: () => current.uniform(),
    normal: () => standardNormal(current),
  };
  const draw = (): readonly number[] => {
    const drawn = sampler(random);
    return typeof drawn === 'number' ? [drawn] : drawn;
  };
  const width = draw()?.length;
  if (!width) throw new InputError('The sampler must return a number or an array of numbers.');
  requireWithinLimit('randomVariables', width, "The length of the sampler's result");
  return {
    width,
    fill(stream, { data, stride }, first, count) {
      current = stream;
      for (let row = first; row < first + count; row++) {
        const xi = draw();
        if (xi.length !== width || !xi.every(Number.isFinite)) {
          throw new InputError(
            `The sampler must return ${width} finite numbers every time, but gave [${xi.join(', ')}].`,
          );
        }
        for (let column = 0; column < width; column++) data[column * stride + row] = xi[column];
      }
    },
  };
}
