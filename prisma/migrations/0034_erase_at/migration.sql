ALTER TABLE "User" ADD COLUMN "eraseAt" DATETIME;
CREATE INDEX "User_eraseAt_idx" ON "User"("eraseAt");

UPDATE "User" SET "eraseAt" = strftime('%Y-%m-%dT%H:%M:%f+00:00', "deletedAt", '+7 days')
WHERE "deletedAt" IS NOT NULL;
