ALTER TABLE "Message" ADD COLUMN "repeatOf" TEXT;

CREATE TABLE "MessageCopy" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "body" TEXT NOT NULL,
    "expiresAt" DATETIME NOT NULL
);
CREATE INDEX "MessageCopy_expiresAt_idx" ON "MessageCopy"("expiresAt");
