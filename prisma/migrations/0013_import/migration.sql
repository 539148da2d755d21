ALTER TABLE "User" ADD COLUMN "importedAt" DATETIME;
ALTER TABLE "User" ADD COLUMN "unverifiedSince" DATETIME;
ALTER TABLE "User" ADD COLUMN "importedEmailHash" TEXT;
CREATE INDEX "User_importedEmailHash_idx" ON "User"("importedEmailHash");

CREATE TABLE "ImportedHashKind" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "cost" INTEGER NOT NULL,
    "sample" TEXT NOT NULL
);
