import { fileURLToPath } from 'node:url'

/** This file, and every bundle it is built into, lies two folders below package.json. */
export const packageRoot: string = fileURLToPath(new URL('../../', import.meta.url))
