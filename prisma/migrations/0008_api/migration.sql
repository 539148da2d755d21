CREATE TABLE "ApiKey" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "name" TEXT NOT NULL,
    "scopes" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "previousHash" TEXT,
    "previousUntil" DATETIME,
    "createdAt" DATETIME NOT NULL,
    "revokedAt" DATETIME,
    "day" INTEGER NOT NULL,
    "mails" INTEGER NOT NULL,
    "texts" INTEGER NOT NULL
);
CREATE UNIQUE INDEX "ApiKey_hash_key" ON "ApiKey"("hash");
CREATE UNIQUE INDEX "ApiKey_previousHash_key" ON "ApiKey"("previousHash");

CREATE TABLE "ApiRequest" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "keyId" TEXT NOT NULL,
    "reference" TEXT,
    "language" TEXT,
    "idempotencyKey" TEXT,
    "bodyHash" TEXT NOT NULL,
    "approvedBy" TEXT,
    "createdAt" DATETIME NOT NULL
);
CREATE UNIQUE INDEX "ApiRequest_idempotencyKey_key" ON "ApiRequest"("idempotencyKey");
CREATE INDEX "ApiRequest_createdAt_idx" ON "ApiRequest"("createdAt");
