import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  { files: ['**/pages/*.mjs', 'examples/webgl/*.mjs', 'src/**/*.mjs'], languageOptions: { globals: globals.browser } },
  { files: ['src/**/web/*.mjs'], languageOptions: { globals: { pc: 'readonly' } } },
  { files: ['**/browser.mjs', 'tests/npm/*.mjs'], languageOptions: { globals: globals.node } },
  {
    files: ['tests/viewer/*.mjs', 'benchmarks/*.mjs'],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
