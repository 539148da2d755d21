ALTER TABLE "Grant" ADD COLUMN "leftOut" TEXT;

CREATE TABLE "EarlierValue" (
    "id" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "field" TEXT NOT NULL,
    "value" TEXT,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "EarlierValue_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "EarlierValue_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "EarlierValue_userId_field_idx" ON "EarlierValue"("userId", "field");
CREATE INDEX "EarlierValue_expiresAt_idx" ON "EarlierValue"("expiresAt");
