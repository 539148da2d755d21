import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: { include: ['tests/*.test.js'], env: { DATA_DIR: 'data/vitest' } },
})
