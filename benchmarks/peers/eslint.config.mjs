import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  { files: ['**/page.mjs'], languageOptions: { globals: globals.browser } },
  { files: ['**/playcanvas.mjs', 'tests/npm/*.mjs'], languageOptions: { globals: globals.node } },
];
