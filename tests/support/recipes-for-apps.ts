// Runs docs/apps.md as written, with its example hosts replaced by local ones.
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { chromium, expect as expectPage } from '@playwright/test'
import { onTestFinished } from 'vitest'
import { findChromium } from '../../scripts/browser.js'
import { PASSWORD, ROOMY } from './driver'
import { freePort, tempDir } from './net'
import { CLI, NO_CONFIG, serve } from './process'

/** The code blocks under a heading. `hosts` has a local URL for the first label of each host. */
export function recipe(heading, hosts) {
  const section = readFileSync('docs/apps.md', 'utf8')
    .split(/^## /m)
    .find((text) => text.startsWith(`${heading}\n`))
    .replace(/(https:\/\/)?(\w+)\.example\.com/g, (_, scheme, name) =>
      scheme ? hosts[name] : new URL(hosts[name]).host,
    )
  return [...section.matchAll(/^```\w+\n(.*?)^```/gms)].map((match) => match[1])
}

/** Runs a `countersign clients add --json`, and returns what the recipes call its id and secret. */
export function addClientBy(command, app) {
  const script = `countersign() { "${process.execPath}" "${CLI}" "$@"; }\n${command}`
  const options = { env: { ...NO_CONFIG, ...app.env }, cwd: app.env.DATA_DIR, stdio: 'pipe' }
  const { clientId, clientSecret } = JSON.parse(execFileSync('/bin/sh', ['-c', script], options))
  return { CLIENT_ID: clientId, CLIENT_SECRET: clientSecret }
}

/** For one test, like `openPage`. */
export async function startCountersign(settings = {}) {
  const folder = tempDir()
  const env = { ...ROOMY, DATA_DIR: folder.path, PORT: String(await freePort()), ...settings }
  const app = await serve(env)
  onTestFinished(() => app.stop().then(folder.remove))
  return { ...app, env }
}

export async function openPage() {
  const browser = await chromium.launch({ executablePath: await findChromium() })
  onTestFinished(() => browser.close())
  return browser.newPage()
}

export async function enterPassword(page, email) {
  await page.getByLabel('Email address').fill(email)
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
  await page.keyboard.press('Enter')
}

export const shows = (page, text) =>
  expectPage(page.getByText(text).first()).toBeVisible({ timeout: 15_000 })
