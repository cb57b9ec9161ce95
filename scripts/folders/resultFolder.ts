import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { figureFormats } from '../../src/output/presentationFiles.ts';
import { Checkpoints } from '../../src/simulation/storage/checkpoints.ts';
import { FolderLock } from '../../src/simulation/storage/folderLock.ts';
import { removeStagedFiles, stageFile } from '../../src/simulation/storage/stageFile.ts';
import { checkpointFolder, manifestFile, unfinishedFile } from './layout.ts';
import { type Manifest, studyKey } from './manifest.ts';
import { removeEmptyFolders } from './removeEmptyFolders.ts';
import { requireWritable, storedManifest } from './requireWritable.ts';

type Files = ReadonlyMap<string, string | Uint8Array>;

export const jsonText = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** A result folder that this process alone may write in, until `release`. */
export class ResultFolder {
  /** The manifest of the results that the folder holds. */
  readonly finished: Manifest | null;
  readonly checkpoints: Checkpoints;
  private readonly interrupted: Manifest | null;

  private constructor(
    private readonly path: string,
    private readonly lock: FolderLock,
    /** The topmost folder that did not exist before. */
    private readonly created: string | undefined,
    manifest: Manifest,
    notify: (message: string) => void,
  ) {
    this.finished = storedManifest(manifestFile(path));
    this.interrupted = storedManifest(unfinishedFile(path));
    this.checkpoints = new Checkpoints(lock, studyKey(manifest), notify);
  }

  static async claim(
    path: string,
    manifest: Manifest,
    force: boolean | undefined,
    notify: (message: string) => void,
  ): Promise<ResultFolder> {
    requireWritable(path, manifest, force);
    const created = mkdirSync(checkpointFolder(path), { recursive: true });
    const lock = await FolderLock.acquire(checkpointFolder(path), notify);
    try {
      // Another run may have been here between the first look and the lock.
      requireWritable(path, manifest, force);
      removeStagedFiles(lock.folder);
      return new ResultFolder(path, lock, created, manifest, notify);
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  begin(manifest: Manifest): void {
    this.stage(unfinishedFile(this.path), jsonText(manifest))();
  }

  /** Takes back `begin` and the checkpoints made since, after bad input. */
  cancel(): void {
    this.checkpoints.removeNew();
    if (this.interrupted) this.begin(this.interrupted);
    else rmSync(unfinishedFile(this.path), { force: true });
  }

  add(files: Files): void {
    for (const place of this.stageAll(files)) place();
  }

  /** Replaces the earlier results. A manifest is present only while the files beside it are the ones that it lists. */
  publish(manifest: Manifest, files: Files): void {
    const staged = this.stageAll(new Map([...files, ['manifest.json', jsonText(manifest)]]));
    const outdated = this.outdatedFiles(files);
    for (const name of [...outdated, 'manifest.json']) rmSync(join(this.path, name), { force: true });
    for (const place of staged) place();
    this.checkpoints.removeUnused();
    rmSync(unfinishedFile(this.path), { force: true });
  }

  /** Leaves no empty folder of its own making. */
  release(): void {
    this.lock.release();
    removeEmptyFolders(this.lock.folder, this.created ?? this.lock.folder);
  }

  private stage(file: string, content: string | Uint8Array): () => void {
    this.lock.requireHeld();
    return stageFile(file, content, this.lock.folder);
  }

  private stageAll(files: Files): (() => void)[] {
    try {
      return [...files].map(([name, content]) => this.stage(join(this.path, name), content));
    } catch (error) {
      if (existsSync(this.lock.folder)) removeStagedFiles(this.lock.folder);
      throw error;
    }
  }

  /** The earlier results' files, but for those now written again and the pictures of an unchanged spec. */
  private outdatedFiles(files: Files): string[] {
    const { tables = [], figures = [] } = this.finished?.results ?? {};
    const isUnchanged = (spec: string): boolean =>
      existsSync(join(this.path, spec)) && readFileSync(join(this.path, spec), 'utf8') === files.get(spec);
    return [
      ...tables.flatMap(({ name, summary }) =>
        ['csv', ...(summary ? ['tex', 'md'] : [])].map((kind) => `${name}.${kind}`),
      ),
      ...figures
        .filter(({ name }) => !isUnchanged(`${name}.vl.json`))
        .flatMap(({ name }) => ['vl.json', ...figureFormats].map((kind) => `${name}.${kind}`)),
    ].filter((name) => !files.has(name));
  }
}
