import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** The layout from top to bottom. A layer may import only those after it. */
const layers = [
  'scripts',
  'src/index.ts',
  'experiments',
  'src/simulation',
  'src/theory',
  'src/problem',
  'src/solver',
  'src/random',
  'src/formula',
  'src/statistics',
  'src/output',
  'src/numerics',
  'src/support',
];

const downwardOnly = layers.slice(1).map((layer, index) => ({
  files: [layer.endsWith('.ts') ? layer : `${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: layers.slice(0, index + 1).map((above) => ({
          regex: `^(\\.\\./)+(src/)?${above.replace('src/', '')}(/|$)`,
          message: `Imports run downward: ${layer} lies below ${above}.`,
        })),
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'runs', 'results', '.ci'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    files: ['src/**/*.ts', 'experiments/**/*.ts', 'scripts/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['src/**/*.ts', 'experiments/**/*.ts'], rules: { 'no-console': 'error' } },
  downwardOnly,
);
