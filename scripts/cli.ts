#!/usr/bin/env node
import { reportFailure } from './cli/failure.ts';
import { program } from './cli/program.ts';

// A reader that has seen enough, such as `head`, must not end a run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

await program().parseAsync().catch(reportFailure);
