ALTER TABLE "User" ADD COLUMN "fieldValues" TEXT;
ALTER TABLE "Session" ADD COLUMN "askedFields" BOOLEAN;
ALTER TABLE "Verification" ADD COLUMN "scope" TEXT;
ALTER TABLE "Verification" ADD COLUMN "details" TEXT;
