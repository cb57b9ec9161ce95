#!/usr/bin/env node
import { program } from './commands/program.ts';
import { reportFailure } from './reportFailure.ts';

// A reader that has seen enough, such as `head`, must not end a run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

await program().parseAsync().catch(reportFailure);
