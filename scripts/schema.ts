import { writeFileSync } from 'node:fs';
import { jsonSchema } from '../src/problem/definition.ts';
import { schemaFile } from '../src/support/paths.ts';

writeFileSync(schemaFile, `${JSON.stringify(jsonSchema(), null, 2)}\n`);
