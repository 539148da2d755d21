#!/usr/bin/env node
// Sets up the process before anything reads its mode or compiles WebAssembly.
import { setFlagsFromString } from 'node:v8'
import { isHookError, isUnavailable, OperatorError } from '~/base/errors'

process.env.NODE_ENV = 'production'
// Prisma's WebAssembly plans each kind of query once. Optimising it costs memory and gains nothing.
setFlagsFromString('--liftoff-only')
// On a large machine, V8 lets the heap grow to four times what is in use before it collects.
setFlagsFromString('--heap-growing-percent=25')

try {
  // The server starts sooner without loading the other commands.
  if ((process.argv.slice(2).join(' ') || 'serve') === 'serve')
    await (await import('./commands/serve')).serve()
  else await (await import('./program')).run(process.argv)
} catch (error) {
  const isExplained = error instanceof OperatorError || isUnavailable(error) || isHookError(error)
  console.error(isExplained ? error.message : error)
  process.exitCode = 1
}
