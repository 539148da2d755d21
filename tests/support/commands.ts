// Hands commands to processes of command-runner.mjs, which stay for the next one.
import { spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'

const endMark = randomUUID()
const idle = new Set()

function startRunner([program, ...args]) {
  const child = spawn(program, args, { env: {}, stdio: ['ignore', 'pipe', 'pipe', 'ipc'] })
  child.exited = once(child, 'exit').then(([code]) => {
    idle.delete(child)
    return code
  })
  return child
}

/** An idle runner must not keep this process alive. It ends when its channel closes. */
function setBusy(child, isBusy) {
  for (const handle of [child, child.stdout, child.stderr, child.channel])
    handle[isBusy ? 'ref' : 'unref']()
  idle[isBusy ? 'delete' : 'add'](child)
}

/** Reads one command's output. It has a `code` if the runner is still there afterwards. */
function readOutput(stream) {
  return new Promise((resolve) => {
    let text = ''
    function finish(output) {
      stream.off('data', onData).off('end', onEnd)
      resolve(output)
    }
    function onData(chunk) {
      text += chunk
      const [output, code] = text.split(endMark)
      if (code?.endsWith('\n')) finish({ text: output, code: Number(code) })
    }
    const onEnd = () => finish({ text })
    stream.setEncoding('utf8').on('data', onData).on('end', onEnd)
  })
}

/** `runner` is the command line that starts a runner, for when none is idle. */
export async function runInRunner(runner, request) {
  const [child = startRunner(runner)] = idle
  setBusy(child, true)
  child.send({ ...request, endMark })
  const [stdout, stderr] = await Promise.all([child.stdout, child.stderr].map(readOutput))
  const code = stdout.code ?? (await child.exited)
  if (stdout.code !== undefined) setBusy(child, false)
  return { code, stdout: stdout.text, stderr: stderr.text }
}
