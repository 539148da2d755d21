ALTER TABLE "Verification" ADD COLUMN "linkRedirectTo" TEXT;
ALTER TABLE "ApiKey" ADD COLUMN "lastUsedAt" TIMESTAMP(3);
