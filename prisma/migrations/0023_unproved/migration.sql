ALTER TABLE "Verification" ADD COLUMN "askedAt" DATETIME;
ALTER TABLE "Verification" ADD COLUMN "asks" INTEGER NOT NULL DEFAULT 1;
CREATE INDEX "Verification_askedAt_asks_idx" ON "Verification"("askedAt", "asks");
