import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const PURE = ['common', 'policy', 'formats', 'rewrite'];
const FOLDERS = [...PURE, 'admin', 'catalog', 'cli', 'engine', 'identity', 'observe', 'routes', 'server'];

/** A pure folder does no I/O, and takes only types from its neighbours. */
const pureFolder = (folder) => ({
  files: [`src/${folder}/**/*.ts`],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [
          { regex: '^node:(fs|net|http|https|tls|dns|child_process)', message: 'This folder does no I/O.' },
          {
            regex: `^(\\.\\./)+(${FOLDERS.filter((name) => name !== folder && name !== 'common').join('|')})/`,
            allowTypeImports: true,
            message: 'A pure folder imports only types from other folders, and code from common/.',
          },
        ],
      },
    ],
  },
});

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'smart'] } },
  {
    files: ['**/*.ts', '**/*.tsx'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  PURE.map(pureFolder),
  { files: ['test/**', 'integration/**'], languageOptions: { globals: globals.mocha } },
);
