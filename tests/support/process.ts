// The production build as an operator runs it: a process of its own.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { runInRunner } from './commands'
import { driver, localUrl } from './driver'
import { eventually } from './net'

/** From the project's root, since `npm run fixture` bundles this file into another folder. */
const pathOf = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url))

export const CLI = pathOf('build/app/cli.js')

export const NO_CONFIG = { CONFIG_FILE: pathOf('tests/support/no-config.mjs') }

/** A command that runs clock.ts and then `setUp` before its script. */
const afterClock = (setUp, script) => [
  process.execPath,
  `--import=data:text/javascript,${encodeURIComponent(
    `${readFileSync(pathOf('tests/support/clock.ts'))}
    ${setUp}`,
  )}`,
  script,
]

/** As a `command` of `serve`, it gives that process the clock of clock.ts, which `travel` moves. */
export const withClock = (script) =>
  afterClock("process.on('message', (ms) => process.send(travel(ms) ?? 'moved'))", script)

export const WITH_CLOCK = withClock(CLI)

const RUNNER = afterClock(
  'globalThis.setClock = (now) => (now ? freeze(now) : resetClock())',
  pathOf('tests/support/command-runner.mjs'),
)

const PLAIN = [process.execPath, CLI]

const withBasics = (env) => ({
  PATH: process.env.PATH,
  HOME: process.env.HOME,
  ...NO_CONFIG,
  ...env,
})

function launch(command, env, cwd) {
  const child = spawn(command[0], command.slice(1), {
    env: withBasics(env),
    cwd: cwd ?? env.DATA_DIR,
    stdio: ['pipe', 'pipe', 'pipe', ...(command[1] === WITH_CLOCK[1] ? ['ipc'] : [])],
  })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'])
    child[name].on('data', (chunk) => (output[name] += chunk))
  return { child, output, closed: once(child, 'close').then(([code]) => code) }
}

const withJson = (result) => ({ ...result, json: () => JSON.parse(result.stdout) })

/** Starts the command as an operator does, for the tests of the command itself. */
export async function cliInNewProcess(args, env, { cwd, input, command = PLAIN } = {}) {
  const { child, output, closed } = launch([...command, ...args], env, cwd)
  if (input !== undefined) child.stdin.end(input)
  return withJson({ code: await closed, ...output })
}

/**
 * Runs a command of the build, in a process that has loaded it before. With `now`, its clock stands
 * still at that time. A new process is started for the server, for a `command` or an `input`, and
 * for variables that Node reads only at its start.
 */
export async function cli(args, env, options = {}) {
  const { cwd = env.DATA_DIR ?? process.cwd(), now, command, input } = options
  const configuresNode = Object.keys(env).some((name) => name.startsWith('NODE_'))
  if (args.length === 0 || command || input !== undefined || configuresNode)
    return cliInNewProcess(args, env, options)
  return withJson(await runInRunner(RUNNER, { script: CLI, args, env: withBasics(env), cwd, now }))
}

export async function serve(env, { mailbox, cwd, command = PLAIN } = {}) {
  const { child, output, closed } = launch(command, { ...mailbox?.settings, ...env }, cwd)
  await eventually('the server to start', () => {
    if (child.exitCode !== null) throw new Error(`The server ended: ${output.stderr}`)
    return output.stdout.includes('is running at')
  })
  return {
    ...driver(localUrl(env), { origin: env.APP_URL, mailbox }),
    output,
    pid: child.pid,
    travel: (ms) => child.send(ms) && once(child, 'message'),
    stop(signal = 'SIGTERM') {
      child.kill(signal)
      return closed
    },
  }
}
