import { drawPictures } from '../../src/output/files.ts';

/** The pictures by file name, and a sentence on each that is missing. */
export async function pictureFiles(figures, formats) {
  const files = new Map();
  return { files, missing: await drawPictures(figures, formats, (name, content) => files.set(name, content)) };
}
