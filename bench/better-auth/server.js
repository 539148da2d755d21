// Better Auth alone, on the same Express as ours.
import { toNodeHandler } from 'better-auth/node'
import express from 'express'
import { auth } from './auth.js'

const { PORT, WITH } = process.env

const server = express().all('/api/auth/*rest', toNodeHandler(auth))
if (WITH === 'pages') server.use(await (await import('./pages/handler.js')).pagesFor(auth))
server.listen(Number(PORT), '127.0.0.1')
