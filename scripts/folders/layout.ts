import { join } from 'node:path';

export const manifestFile = (folder: string): string => join(folder, 'manifest.json');

/** Holds all that is only work in progress: tallies, the lock and staged files. */
export const checkpointFolder = (folder: string): string => join(folder, 'checkpoints');

/** The manifest of a run that has begun and not ended. Until it ends, the folder's earlier results stay as they are. */
export const unfinishedFile = (folder: string): string => join(checkpointFolder(folder), 'unfinished.json');
