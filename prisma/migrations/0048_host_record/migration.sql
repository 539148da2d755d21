CREATE TABLE "HostRecord" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "json" TEXT NOT NULL
);
