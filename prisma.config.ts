// Only the Prisma CLI reads this: `prisma generate` in the build, `prisma migrate` by hand.
import { defineConfig } from 'prisma/config'
import { writeSchema } from './scripts/schema.js'

const url = process.env.DATABASE_URL ?? `file:${process.env.DATA_DIR ?? 'data'}/countersign.db`
const isPostgresql = url.startsWith('postgres')

export default defineConfig({
  schema: writeSchema(isPostgresql ? 'postgresql' : 'sqlite'),
  migrations: { path: isPostgresql ? 'prisma/postgresql/migrations' : 'prisma/migrations' },
  datasource: { url },
})
