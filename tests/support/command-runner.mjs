// Runs the built command again and again in this process, once for each message from commands.ts.
// Loading the build takes most of a command's time, and here that happens once.
import { pathToFileURL } from 'node:url'

let runs = 0

// An export closes standard output. No later command could use it, so this process then ends.
let outputIsClosed = false
process.stdout.on('finish', () => (outputIsClosed = true))

process.on('message', ({ script, args, env, cwd, now, endMark }) => {
  for (const name of Object.keys(process.env)) delete process.env[name]
  Object.assign(process.env, env)
  process.chdir(cwd)
  process.argv = [process.execPath, script, ...args]
  globalThis.setClock(now)

  // A command is over when a process of its own would end, so one that leaves a connection open
  // still hangs. One that calls `process.exit` ends this process.
  process.channel.unref()
  process.once('beforeExit', () => {
    if (outputIsClosed) return
    process.channel.ref()
    const code = process.exitCode ?? 0
    process.exitCode = undefined
    for (const stream of [process.stdout, process.stderr]) stream.write(`${endMark}${code}\n`)
  })
  // The query makes Node evaluate the entry again. What that imports stays loaded.
  void import(`${pathToFileURL(script)}?run=${runs++}`)
})
