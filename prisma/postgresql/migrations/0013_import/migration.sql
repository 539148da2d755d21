ALTER TABLE "User" ADD COLUMN "importedAt" TIMESTAMP(3);
ALTER TABLE "User" ADD COLUMN "unverifiedSince" TIMESTAMP(3);
ALTER TABLE "User" ADD COLUMN "importedEmailHash" TEXT;
CREATE INDEX "User_importedEmailHash_idx" ON "User"("importedEmailHash");

CREATE TABLE "ImportedHashKind" (
    "id" TEXT NOT NULL,
    "cost" INTEGER NOT NULL,
    "sample" TEXT NOT NULL,
    CONSTRAINT "ImportedHashKind_pkey" PRIMARY KEY ("id")
);
