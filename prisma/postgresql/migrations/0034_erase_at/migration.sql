ALTER TABLE "User" ADD COLUMN "eraseAt" TIMESTAMP(3);
CREATE INDEX "User_eraseAt_idx" ON "User"("eraseAt");

UPDATE "User" SET "eraseAt" = "deletedAt" + INTERVAL '7 days' WHERE "deletedAt" IS NOT NULL;
