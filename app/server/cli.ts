#!/usr/bin/env node
// Sets up the process before anything reads its mode or compiles WebAssembly.
import { setFlagsFromString } from 'node:v8'

process.env.NODE_ENV = 'production'
// Prisma's WebAssembly plans each kind of query once. Optimising it costs memory and gains nothing.
setFlagsFromString('--liftoff-only')
// On a large machine, V8 lets the heap grow to four times what is in use before it collects.
setFlagsFromString('--heap-growing-percent=25')

const { run } = await import('./commands/program')
await run(process.argv)
