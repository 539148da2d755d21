// Only the Prisma CLI reads this: `prisma generate` in the build, `prisma migrate` by hand.
import { defineConfig } from 'prisma/config'

const url = process.env.DATABASE_URL ?? `file:${process.env.DATA_DIR ?? 'data'}/countersign.db`
const folder = url.startsWith('postgres') ? 'prisma/postgresql' : 'prisma'

export default defineConfig({
  schema: `${folder}/schema.prisma`,
  migrations: { path: `${folder}/migrations` },
  datasource: { url },
})
