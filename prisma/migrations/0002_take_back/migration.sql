ALTER TABLE "User" ADD COLUMN "deletedAt" DATETIME;
ALTER TABLE "User" ADD COLUMN "deletedEmail" TEXT;

ALTER TABLE "Session" ADD COLUMN "proof" TEXT;
ALTER TABLE "Session" ADD COLUMN "provedEmail" TEXT;

ALTER TABLE "Passkey" ADD COLUMN "removedAt" DATETIME;
ALTER TABLE "RecoveryCode" ADD COLUMN "removedAt" DATETIME;

ALTER TABLE "Grant" ADD COLUMN "proof" TEXT;
ALTER TABLE "Grant" ADD COLUMN "takeBackId" TEXT;

CREATE TABLE "TakeBack" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "userId" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "change" TEXT NOT NULL,
    "ordinal" INTEGER NOT NULL,
    "browser" TEXT NOT NULL,
    "userAgent" TEXT NOT NULL,
    "snapshot" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL,
    "expiresAt" DATETIME NOT NULL,
    CONSTRAINT "TakeBack_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "TakeBack_userId_ordinal_idx" ON "TakeBack"("userId", "ordinal");
CREATE INDEX "TakeBack_email_ordinal_idx" ON "TakeBack"("email", "ordinal");
CREATE INDEX "TakeBack_expiresAt_idx" ON "TakeBack"("expiresAt");
