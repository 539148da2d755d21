ALTER TABLE "Message" ADD COLUMN "repeatOf" TEXT;

CREATE TABLE "MessageCopy" (
    "id" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    CONSTRAINT "MessageCopy_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "MessageCopy_expiresAt_idx" ON "MessageCopy"("expiresAt");
