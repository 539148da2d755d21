-- See app/db/postgresql-locks.ts. It holds no data, so it is not a model.
CREATE TABLE "_locks" (
    "id" INTEGER NOT NULL,
    CONSTRAINT "_locks_pkey" PRIMARY KEY ("id")
) WITH (fillfactor = 50);
