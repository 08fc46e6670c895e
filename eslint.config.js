import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The folders of src/, from the top. Each may import only from those after it, types included. */
const LAYERS =
  'cli app http api proxy observe pipeline store identity rewrite formats policy catalog engine common'.split(
    ' ',
  );
/** These do no I/O, and take only types from other folders than common/. */
const PURE = ['rewrite', 'formats', 'policy', 'common'];
/** These judge requests by the core role model, and know no vendor's format. */
const REQUEST_PATH = ['proxy', 'pipeline', 'rewrite'];

const from = (folders) => `^(\\.\\./)+(${folders.join('|')})/`;

function importsOf(folder, at) {
  const patterns = [
    {
      regex: from(['console', ...LAYERS.slice(0, at)]),
      message: 'Imports point down: see LAYERS in eslint.config.js.',
    },
    PURE.includes(folder) && [
      { regex: '^node:(fs|net|http|https|tls|dns|child_process)', message: 'This folder does no I/O.' },
      {
        regex: from(LAYERS.filter((name) => name !== folder && name !== 'common')),
        allowTypeImports: true,
        message: 'A pure folder imports only types from other folders, and code from common/.',
      },
    ],
    REQUEST_PATH.includes(folder) && {
      regex: '/formats/(search-guard|logs)/',
      message: "The request path knows no vendor's format: add what it needs to the core model.",
    },
    folder === 'proxy' && {
      regex: '/pipeline/',
      importNames: ['ApiCall', 'ApiRow', 'Services'],
      message: 'These handlers see decisions, not the role files, the store or the raw engine.',
    },
  ];
  return {
    files: [`src/${folder}/**/*.ts`],
    rules: {
      '@typescript-eslint/no-restricted-imports': ['error', { patterns: patterns.flat().filter(Boolean) }],
    },
  };
}

const FORGED_NAME = {
  selector: 'TSAsExpression > .typeAnnotation Identifier[name=/^Allowed(As|Name|List|Path)?$/]',
  message: 'Only a decision makes an allowed name: call requireName or resolveTarget.',
};
const ENGINE_TEST = {
  selector: 'BinaryExpression[right.value=/^(elasticsearch|opensearch)$/]:has(Identifier[name="product"])',
  message: 'Add the difference between the engines to engine/traits.ts.',
};
const LATE_IMPORT = {
  selector: 'ImportExpression[source.value=/^[.]/]',
  message: 'It would get past the order of the folders.',
};

function forbid(files, ignores, ...syntax) {
  return { files, ignores, rules: { 'no-restricted-syntax': ['error', ...syntax] } };
}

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
  LAYERS.map(importsOf),
  forbid(['src/**/*.ts'], ['src/engine/**'], FORGED_NAME, ENGINE_TEST),
  forbid(['src/**/*.ts'], ['src/{engine,cli,app}/**'], FORGED_NAME, ENGINE_TEST, LATE_IMPORT),
  forbid(['src/pipeline/names/allowed.ts', 'src/pipeline/outgoing.ts'], [], ENGINE_TEST, LATE_IMPORT),
  { files: ['test/**', 'integration/**'], languageOptions: { globals: globals.mocha } },
);
