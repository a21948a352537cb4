const { recommended } = require("@eslint/js").configs;

const rules = {
  ...recommended.rules,
  // The type checker knows the browser's globals, and reports undefined names.
  "no-undef": "off",
  "no-multi-assign": "error",
  "no-nested-ternary": "error",
  "no-sequences": ["error", { allowInParentheses: false }],
};

module.exports = [{ rules }];
