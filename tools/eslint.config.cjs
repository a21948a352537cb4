const { recommended } = require("@eslint/js").configs;

// The type checker knows the browser's globals, and reports undefined names.
module.exports = [{ rules: { ...recommended.rules, "no-undef": "off" } }];
