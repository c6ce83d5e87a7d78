import { configDefaults, defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // Fixtures hold test files of their own, which are input.
    include: ["test/**/*.test.{js,mjs,ts}"],
    // These need servers, and have a script of their own.
    exclude: [...configDefaults.exclude, "test/services/**"],
    // Many tests start processes. The limit only ends a hang; it says nothing about speed.
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
