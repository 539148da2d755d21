import { defineConfig } from '@playwright/test'

// The app and the test helpers both read these, so they find the same database.
process.env.PORT ??= '3100'
process.env.APP_URL = `http://localhost:${process.env.PORT}/auth`
process.env.DATA_DIR = 'data/playwright'

export default defineConfig({
  testMatch: 'tests/*.spec.js',
  webServer: { command: 'node server.js', url: `${process.env.APP_URL}/login` },
  use: {
    baseURL: `http://localhost:${process.env.PORT}`,
    launchOptions: { executablePath: process.env.CHROMIUM_PATH },
  },
})
