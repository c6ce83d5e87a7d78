import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ["*.test.js"],
    globalSetup: "servers/setup.js",
    // The limit only ends a hang; it says nothing about speed.
    testTimeout: 180_000,
  },
});
