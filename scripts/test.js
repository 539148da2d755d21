import { ensureChromium } from './browser.js'
import { ensureBuilt, runTool } from './steps.js'

/** @type {(...args: string[]) => void} */
const vitest = (...args) => runTool('vitest/vitest.mjs', ['run', ...args], { stdio: 'inherit' })

ensureBuilt()
const suite = process.argv[2]
if (suite === 'package') {
  await ensureChromium()
  vitest('--project', 'package')
} else if (suite === 'cluster') {
  await ensureChromium()
  vitest('--project', 'postgresql', '--project', 'two-servers')
  vitest('--project', 'cluster')
} else {
  vitest('--project', 'sqlite')
  await ensureChromium()
  runTool('@playwright/test/cli.js', ['test'], { stdio: 'inherit' })
}
