import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packageRoot, shellWords } from '../../src/support/paths.ts';
import { filesIn } from '../cli/runCli.ts';
import { scratchFolder } from '../scratchFolder.ts';
import { cli as compiledCli } from './launch.ts';

const pages = ['README.md', ...readdirSync(join(packageRoot, 'docs')).map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(join(packageRoot, page), 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map((match) => match[1]);

const node = shellWords([process.execPath, '--import', join(packageRoot, 'node_modules/tsx/dist/loader.mjs')]);
const cli = shellWords([process.execPath, compiledCli]);
const shell = (folder, line) => execFileSync('bash', ['-c', line], { cwd: folder, encoding: 'utf8', stdio: 'pipe' });

/** Slurm has a test of its own, and the other scripts are the tests themselves or take many minutes. */
function asCommand(line) {
  const match =
    /^(?:npm ci && )?(?:npm run|npx saa-lab|saa-lab) (experiment|solve|check|init|merge|report)\b(?: --(?= ))?(.*)/.exec(
      line,
    );
  return match ? [`${cli} ${match[1]}${match[2]}`] : [];
}

describe.each(pages)('%s', (page) => {
  it('links only to files and headings that exist', () => {
    const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(packageRoot, target))) return true;
      const slug = (heading) =>
        heading
          .toLowerCase()
          .replace(/[^\p{L}\d -]/gu, '')
          .trim()
          .replaceAll(' ', '-');
      return (
        anchor &&
        !textOf(target)
          .match(/^#+ .*/gm)
          .map(slug)
          .includes(anchor)
      );
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  const problems = blocksOf(page, 'yaml');
  const programs = blocksOf(page, 'ts').filter((code) => code.includes("from 'saa-lab'"));
  const commands = blocksOf(page, 'sh').flatMap((block) => block.replaceAll('\\\n', '').split('\n').flatMap(asCommand));

  it.runIf(problems.length + programs.length + commands.length > 0)('has examples that run as shown', () => {
    const folder = scratchFolder();
    const penguins = 'experiments/problems/penguins.csv';
    for (const copy of [penguins, 'penguins.csv']) cpSync(join(packageRoot, penguins), join(folder, copy));
    if (page !== 'README.md') cpSync(join(packageRoot, 'results'), join(folder, 'results'), { recursive: true });
    for (const problem of problems) {
      const name = /^# (\S+\.yaml)/.exec(problem)?.[1] ?? 'example.yaml';
      writeFileSync(join(folder, name), problem);
      expect(shell(folder, `${cli} check ${name}`)).toContain('X*');
    }
    for (const program of programs) {
      writeFileSync(
        join(folder, 'example.mts'),
        program.replace("'saa-lab'", JSON.stringify(join(packageRoot, 'src/index.ts'))),
      );
      const shown = [...program.matchAll(/console\.log.* \/\/ (.*)/g)].map((match) => `${match[1]}\n`).join('');
      if (program.includes('export default')) expect(shell(folder, `${cli} check example.mts`)).toContain('X*');
      else expect(shell(folder, `${node} example.mts`)).toBe(shown);
    }
    const printed = commands
      .map((command) => shell(folder, command))
      .join('')
      .replace(/\s+/g, ' ');
    for (const output of blocksOf(page, 'text')) expect(printed).toContain(output.trim().replace(/\s+/g, ' '));
  });
});

it('the default tail-rate run gives the committed CSVs', () => {
  const folder = scratchFolder();
  shell(folder, `${cli} experiment --name tail-rate`);
  expect(filesIn(join(folder, 'results/tail-rate'))).toEqual(filesIn(join(packageRoot, 'results/tail-rate')));
});
