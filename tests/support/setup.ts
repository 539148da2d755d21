// Runs before each test file.
import { basename } from 'node:path'
import { expect } from 'vitest'
import { resetClock } from './clock'
import { nameDatabasesAfter } from './services'

resetClock()
nameDatabasesAfter(basename(expect.getState().testPath, '.test.ts'))
