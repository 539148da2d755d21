CREATE TABLE "ApiKey" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "scopes" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "previousHash" TEXT,
    "previousUntil" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL,
    "revokedAt" TIMESTAMP(3),
    "day" INTEGER NOT NULL,
    "mails" INTEGER NOT NULL,
    "texts" INTEGER NOT NULL,
    CONSTRAINT "ApiKey_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "ApiKey_hash_key" ON "ApiKey"("hash");
CREATE UNIQUE INDEX "ApiKey_previousHash_key" ON "ApiKey"("previousHash");

CREATE TABLE "ApiRequest" (
    "id" TEXT NOT NULL,
    "keyId" TEXT NOT NULL,
    "reference" TEXT,
    "language" TEXT,
    "idempotencyKey" TEXT,
    "bodyHash" TEXT NOT NULL,
    "approvedBy" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "ApiRequest_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "ApiRequest_idempotencyKey_key" ON "ApiRequest"("idempotencyKey");
CREATE INDEX "ApiRequest_createdAt_idx" ON "ApiRequest"("createdAt");
