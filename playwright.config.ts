import { defineConfig } from '@playwright/test'
import { findChromium } from './scripts/browser.js'

export default defineConfig({
  testDir: 'tests',
  testMatch: /tests[\\/](browser|own)[\\/].*\.spec\.ts$/,
  fullyParallel: true,
  workers: 2,
  timeout: 90_000,
  expect: { timeout: 15_000 },
  forbidOnly: !!process.env.CI,
  reporter: 'list',
  use: { launchOptions: { executablePath: await findChromium() } },
})
