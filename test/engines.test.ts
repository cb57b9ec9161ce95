import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import semver from 'semver';
import { expect, test } from 'vitest';
import { packageRoot } from '../src/support/paths.ts';

const read = (name: string) => readFileSync(join(packageRoot, name), 'utf8');

test('every Node that the package and the README allow suits the locked packages', () => {
  const { node } = JSON.parse(read('package.json')).engines;
  const unsuited = Object.entries(JSON.parse(read('package-lock.json')).packages)
    .filter(([, { engines }]) => engines?.node && !semver.subset(node, engines.node))
    .map(([name]) => name);
  expect(unsuited).toEqual([]);
  const named = /With Node ([^:]*):/.exec(read('README.md'))[1].match(/\d+(\.\d+)?/g);
  expect(named).toEqual(node.match(/\d+(\.\d+)?(?=\.0|$)/g));
});
