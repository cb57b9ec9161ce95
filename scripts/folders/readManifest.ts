import { z } from 'zod';
import type { Settings } from '../../experiments/experiment.ts';
import { readText } from '../../src/problem/decodeText.ts';
import { InputError } from '../../src/support/inputError.ts';
import { shownPath } from '../userPath.ts';
import { type Manifest, manifestFormat } from './manifest.ts';

/** Files are read and removed by these names, so none may lead out of the folder. */
const fileName = z.string().regex(/^\w[\w.-]*$/);
const count = z.int().min(1);

const settings = z.strictObject({
  seed: z.string(),
  confidence: z.number(),
  sizes: z.array(z.number()).optional(),
  replications: z.number().optional(),
  epsilon: z.array(z.number()).optional(),
  size: z.number().optional(),
  start: z.array(z.number()).optional(),
  digits: z.number().optional(),
  depth: z.number().optional(),
  alpha: z.number().optional(),
} satisfies Record<keyof Settings, z.ZodType>);

const schema: z.ZodType<Manifest> = z.object({
  format: count,
  version: z.string(),
  samplingScheme: z.int(),
  command: z.string(),
  experiment: z.string(),
  problem: z.object({
    name: z.string(),
    description: z.string(),
    file: z.string().nullable(),
    hash: z.string(),
    aliases: z.array(z.string()).optional(),
    text: z.string(),
  }),
  settings,
  chosen: settings.partial(),
  shard: z
    .object({ index: count, count })
    .refine(({ index, count }) => index <= count)
    .nullable(),
  results: z
    .object({
      findings: z.array(z.object({ claim: z.string(), verdict: z.string(), sentence: z.string() })),
      notes: z.array(z.string()),
      tables: z.array(
        z.object({
          name: fileName,
          caption: z.string(),
          columns: z.array(z.string()),
          summary: z.array(z.string()).optional(),
        }),
      ),
      figures: z.array(z.object({ name: fileName, caption: z.string() })),
    })
    .nullable(),
});

export function readJson(file: string): unknown {
  const text = readText(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${shownPath(file)} is not valid JSON: ${(error as Error).message.replace(/\s+/g, ' ')}.`);
  }
}

export function readManifest(file: string): Manifest {
  const json = readJson(file);
  const header = z.object({ format: z.number(), samplingScheme: z.number() }).safeParse(json).data;
  if (header && header.format > manifestFormat) {
    throw new InputError(`${shownPath(file)} has format ${header.format}, from a later saa-lab. Upgrade to read it.`);
  }
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const place = path.length > 0 ? `${path.join('.')}: ` : '';
  throw new InputError(`${shownPath(file)} is not a manifest as saa-lab writes them (${place}${message}).`);
}
