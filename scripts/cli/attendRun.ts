import { readdirSync } from 'node:fs';
import { executePlan, type Plan } from '../../experiments/plan.ts';
import { terminalSummary } from '../../src/output/terminal.ts';
import { wrapText } from '../../src/output/wrapText.ts';
import type { Ledger } from '../../src/runtime/engine.ts';
import type { Finish } from '../../src/runtime/manifest.ts';
import { type FolderOptions, runIntoFolder } from '../../src/runtime/resultFolder.ts';
import { isInputError, RunError } from '../../src/support/errors.ts';
import { shownPath } from '../../src/support/paths.ts';
import { plainMessage, warn } from './failure.ts';
import { ProgressBar } from './progressBar.ts';

const stopSignals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function whereFilesAre(folder: string): string {
  const files = readdirSync(folder).filter((name) => /\.(csv|svg|png|pdf)$/.test(name));
  return [`Results are in ${shownPath(folder)}`, ...wrapText(files.join(', '), 98)].join('\n  ');
}

/** Runs a plan into a folder for a user at a terminal: with progress, a tidy stop on a signal, and the summary. */
export async function attendRun(plan: Plan, folder: string, options: FolderOptions): Promise<void> {
  warn(...plan.problem.warnings);
  const bar = new ProgressBar();
  const stop = new AbortController();
  const onSignal = (signal: NodeJS.Signals): void => stop.abort(signal);
  let hasBegun = false;
  const onProgress: FolderOptions['onProgress'] = (progress) => {
    // Until now there was nothing to save, and a handler would only have delayed Ctrl-C during a long analysis.
    if (!hasBegun) for (const signal of stopSignals) process.on(signal, onSignal);
    hasBegun = true;
    bar.show(progress);
  };
  const kept = `Finished work is kept in ${shownPath(folder)}, and the same command carries on from there.`;
  const { monteCarlo } = plan.recipe;

  try {
    const attended = { ...options, signal: stop.signal, onProgress, notify: (message: string) => bar.say(message) };
    const execute = (ledger: Ledger): Promise<Finish> => executePlan(plan, { ...attended, ledger });
    const presentation = await runIntoFolder(plan, execute, folder, attended).finally(() => bar.clear());
    const { shard } = options;
    if (presentation) console.log(`${terminalSummary(presentation)}\n\n${whereFilesAre(folder)}`);
    if (shard) console.log(`Shard ${shard.index}/${shard.count} is in ${shownPath(folder)}, ready for merge.`);
  } catch (error) {
    if (error !== stop.signal.reason) {
      const message = plainMessage(error);
      throw message && hasBegun && monteCarlo && !isInputError(error) ? new RunError(`${message}\n${kept}`) : error;
    }
    console.error(monteCarlo ? `Stopped. ${kept}` : 'Stopped.');
  } finally {
    for (const signal of stopSignals) process.off(signal, onSignal);
  }
  // Ending by the signal itself tells a shell loop, or Slurm, what happened.
  if (stop.signal.aborted) process.kill(process.pid, stop.signal.reason);
}
