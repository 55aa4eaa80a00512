module.exports = { testMatch: ['**/*.example.cjs'], transform: {} };
